<script lang="ts">
  const LOG_STEPS = 200;

  interface Props {
    label: string;
    value: number;
    min: number;
    max: number;
    /** Without one the scale is logarithmic, and values have two significant digits. */
    step?: number;
    format(value: number): string;
    /** What the two ends mean. */
    ends?: [string, string];
    /** Reports while it is dragged, not only when it is let go. */
    live?: boolean;
    onchange(value: number): void;
  }
  const { label, value, min, max, step, format, ends, live, onchange }: Props = $props();
  const id = $props.id();

  // The thumb follows the hand, not the engine's echo of where it was a moment ago.
  let held = $state<{ position: number; value: number }>();
  const shown = $derived(held?.value ?? value);
  const [low, high] = $derived(step ? [min, max] : [0, LOG_STEPS]);
  const position = $derived(
    held?.position ?? (step ? value : (LOG_STEPS * Math.log(value / min)) / Math.log(max / min)),
  );

  function move(to: number): void {
    const exact = step ? to : Number((min * (max / min) ** (to / LOG_STEPS)).toPrecision(2));
    held = { position: to, value: exact };
    if (live) onchange(exact);
  }

  let settle: ReturnType<typeof setTimeout> | undefined;
  function release(): void {
    if (held && !live) onchange(held.value);
    settle = setTimeout(() => (held = undefined), 600);
  }
</script>

<div>
  <div class="row">
    <label class="grow" for={id}>{label}</label>
    <span class="numeric muted" aria-hidden="true">{format(shown)}</span>
  </div>
  <input
    {id}
    type="range"
    min={low}
    max={high}
    step={step ?? 1}
    value={position}
    aria-valuetext={format(shown)}
    style:--filled="{(100 * (position - low)) / (high - low)}%"
    oninput={(event) => {
      clearTimeout(settle);
      move(event.currentTarget.valueAsNumber);
    }}
    onchange={release}
  />
  {#if ends}
    <div class="row small muted"><span class="grow">{ends[0]}</span>{ends[1]}</div>
  {/if}
</div>

<style>
  label {
    font-weight: 550;
  }

  input {
    display: block;
  }
</style>
