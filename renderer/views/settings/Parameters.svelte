<script lang="ts">
  import type { AlgorithmInfo } from '../../../main/contract/stream';
  import Slider from '../../controls/Slider.svelte';
  import Switch from '../../controls/Switch.svelte';
  import { engine } from '../../engine.svelte';
  import { change } from '../../settings';

  const { algorithm }: { algorithm: AlgorithmInfo } = $props();
  const all = $derived(engine.state.settings.stream.parameters);
  const own = $derived(all[algorithm.id] ?? {});
  const save = (values: Record<string, number>): void =>
    change('stream', { parameters: { ...all, [algorithm.id]: values } });
</script>

<details>
  <summary>Advanced</summary>
  <div class="stack">
    {#each Object.entries(algorithm.parameters) as [name, info] (`${algorithm.id} ${name}`)}
      {@const { label, unit = '', min, max, step } = info}
      {@const value = own[name] ?? info.default}
      {#if min === 0 && max === 1 && step === 1}
        <Switch
          {label}
          checked={value === 1}
          onchange={(on) => save({ ...own, [name]: Number(on) })}
        />
      {:else}
        <Slider
          {label}
          {value}
          {min}
          {max}
          {step}
          format={(shown) => `${shown} ${unit}`}
          onchange={(next) => save({ ...own, [name]: next })}
        />
      {/if}
    {/each}
    <button disabled={Object.keys(own).length === 0} onclick={() => save({})}>
      Reset {algorithm.name} to its defaults
    </button>
  </div>
</details>

<style>
  div {
    gap: 0.75rem;
    margin-top: 0.75rem;
  }
</style>
