<!-- A small graph whose newest value is at the right edge. Its scale starts at zero. -->
<script lang="ts">
  const ROUND_TOPS = [2, 5, 10, 20, 30, 50, 100, 200, 500, 1000, 2000, 5000];

  interface Props {
    /** How many values fill its width. */
    span: number;
    /** The first is filled in. */
    lines: { color: string; values: number[]; dashed?: boolean }[];
    unit: string;
  }
  const { span, lines, unit }: Props = $props();

  const peak = $derived(Math.max(...lines.flatMap(({ values }) => values)));
  const top = $derived(ROUND_TOPS.find((round) => round >= peak * 1.05) ?? Math.ceil(peak));
  const trace = (values: number[]): string =>
    values
      .map(
        (value, index) =>
          `${span - values.length + index},${(100 - (100 * value) / top).toFixed(1)}`,
      )
      .join(' ');
</script>

<div aria-hidden="true">
  <svg viewBox="0 0 {span - 1} 100" preserveAspectRatio="none">
    {#each lines as { color, values, dashed }, index (index)}
      {@const points = trace(values)}
      {#if index === 0}
        <polygon points="{span - values.length},100 {points} {span - 1},100" style:fill={color} />
      {/if}
      <polyline {points} class:dashed style:stroke={color} />
    {/each}
  </svg>
  <span>{top} {unit}</span>
</div>

<style>
  div {
    position: relative;
    margin: 0.25rem 0;
    background: var(--surface-sunken);
  }

  svg {
    display: block;
    width: 100%;
    height: 2.5rem;
  }

  polygon {
    fill-opacity: 0.16;
  }

  polyline {
    fill: none;
    stroke-width: 1.25;
    vector-effect: non-scaling-stroke;
  }

  .dashed {
    stroke-dasharray: 3 3;
    stroke-width: 1;
  }

  span {
    position: absolute;
    top: 0;
    left: 0.25rem;
    color: var(--text-muted);
    font-size: 0.625rem;
  }
</style>
