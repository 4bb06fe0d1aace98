<!-- One chart, with a legend that shows the values under the pointer. -->
<script lang="ts">
  import 'uplot/dist/uPlot.min.css';
  import { createPlot, type PlotEvents, type PlotSpec } from './plot';

  interface Props {
    title: string;
    unit?: string;
    spec: PlotSpec;
    onzoom: PlotEvents['onzoom'];
  }
  const { title, unit, spec, onzoom }: Props = $props();
  let element: HTMLElement;
  let width = $state(0);
  let themeChanges = $state(0);
  let index = $state<number>();

  $effect(() => {
    const observer = new MutationObserver(() => themeChanges++);
    observer.observe(document.documentElement, { attributeFilter: ['data-theme'] });
    return () => observer.disconnect();
  });

  // A canvas takes its colours and its size when it is drawn, so a change of either draws it anew.
  $effect(() => {
    void [width, themeChanges];
    const plot = createPlot(element, spec, { onzoom, oncursor: (at) => (index = at) });
    return () => plot.destroy();
  });
</script>

<figure>
  <figcaption class="row">
    <h3>{title}{unit ? `, ${unit}` : ''}</h3>
    <ul class="row small muted numeric">
      {#each spec.series as { name, color, style, values } (name)}
        <li class="row">
          <span class="swatch {style}" style:color="var(--{color})"></span>{name}
          <span class="value">{values[index ?? -1]?.toFixed(1)}</span>
        </li>
      {/each}
    </ul>
  </figcaption>
  <div
    class={['plot', { lanes: spec.lanes }]}
    role="img"
    aria-label="{title} over time"
    bind:this={element}
    bind:clientWidth={width}
  ></div>
</figure>

<style>
  figcaption {
    flex-direction: column;
    align-items: start;
    gap: 0.125rem;
  }

  ul {
    flex-wrap: wrap;
    gap: 0 0.25rem;
    padding: 0;
  }

  li {
    gap: 0.375rem;
  }

  .value {
    min-width: 2.25rem;
    color: var(--text);
  }

  .swatch {
    width: 0.75rem;
    border-top: 2px solid;
  }

  .swatch.dashed {
    border-top-style: dashed;
  }

  .swatch.stack {
    height: 0.75rem;
    border-radius: 0.1875rem;
    background: currentColor;
  }

  .plot {
    overflow: hidden;
    height: 12rem;
    contain: size;
  }

  .lanes {
    height: 7.5rem;
  }

  .plot :global(.u-select) {
    background: var(--accent);
    opacity: 0.18;
  }

  .plot :global(.u-cursor-x) {
    border-right: 1px solid var(--border-strong);
  }
</style>
