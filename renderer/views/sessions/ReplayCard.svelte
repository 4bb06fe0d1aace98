<!-- Every algorithm on this session's link, in the simulator, with the two to choose between. -->
<script lang="ts">
  import Check from '@lucide/svelte/icons/check';
  import Play from '@lucide/svelte/icons/play';
  import { messageOf } from '../../../main/contract/errors';
  import {
    clockText,
    lowerBoundNote,
    SUMMARY_COLUMNS,
    type Replay,
  } from '../../../main/contract/log-analysis';
  import type { TimeRange } from '../../../main/contract/logs';
  import Message from '../../controls/Message.svelte';
  import { engine } from '../../engine.svelte';
  import { change } from '../../settings';
  import Figures from './Figures.svelte';
  import { algorithmName } from './labels';

  /** Less than this is a close look at one stall, and too little to choose an algorithm by. */
  const MIN_RANGE_MS = 20_000;

  const { id, zoomed }: { id: string; zoomed: TimeRange | undefined } = $props();
  const range = $derived(
    zoomed && zoomed.toMs - zoomed.fromMs >= MIN_RANGE_MS ? zoomed : undefined,
  );
  let progress = $state<number>();
  let replay = $state.raw<Replay | null>(null);
  let failure = $state('');

  async function run(): Promise<void> {
    [progress, failure] = [0, ''];
    const stopListening = engine.on('replayProgress', (ratio) => (progress = ratio));
    try {
      replay = (await engine.call('logs.replay', { id, range })) ?? replay;
    } catch (error) {
      [replay, failure] = [null, messageOf(error)];
    }
    stopListening();
    progress = undefined;
  }

  const cancel = (): void => engine.send('logs.cancelReplay', {});
  $effect(() => cancel);

  function rowName(algorithm: string): string {
    const baseline = engine.state.algorithms.some((one) => one.id === algorithm && one.baseline);
    return algorithmName(algorithm) + (baseline ? ' (baseline)' : '');
  }
</script>

<section class="card stack" aria-labelledby="replay">
  <div class="row">
    <div class="grow">
      <h2 id="replay">Which algorithm suits this link?</h2>
      <p class="muted">
        Simulates each one on the link as measured{range
          ? `, from ${clockText(range.fromMs)} to ${clockText(range.toMs)}`
          : ''}.
      </p>
    </div>
    <button onclick={progress === undefined ? run : cancel}>
      {#if progress === undefined}<Play />Replay my link{:else}Cancel{/if}
    </button>
  </div>

  {#if progress !== undefined}
    <progress value={progress} aria-label="Replaying"></progress>
  {:else if failure}
    <Message>{failure}</Message>
  {:else if replay}
    {@const { results, recommended, link, stretches } = replay}
    {@const note = lowerBoundNote(link.filledRatio)}
    {#if note}<Message level={link.filledRatio < 0.5 ? 'warning' : 'info'}>{note}</Message>{/if}
    <div class="picks">
      {#each ['latency', 'quality'] as const as aim (aim)}
        {@const algorithm = recommended[aim]}
        {@const result = results.find((one) => one.algorithm === algorithm)}
        {@const inUse = engine.state.settings.stream.algorithm === algorithm}
        <div class="pick row" role="group" aria-label="Best for {aim}">
          <div class="grow">
            <p class="muted small">Best for {aim}</p>
            <h3>{algorithmName(algorithm)}</h3>
            <p class="muted small numeric">
              p95 {result?.latencyMs.p95.toFixed(0)} ms at {result?.videoMbps.toFixed(1)} Mbit/s
            </p>
          </div>
          <button class={{ primary: !inUse }} onclick={() => change('stream', { algorithm })}>
            {#if inUse}<Check />In use{:else}Use it{/if}
          </button>
        </div>
      {/each}
    </div>
    <Figures
      label="Simulated figures for each algorithm"
      headings={['Algorithm', ...SUMMARY_COLUMNS.map(({ heading }) => heading)]}
      rows={results.map((result) => [
        rowName(result.algorithm),
        ...SUMMARY_COLUMNS.map(({ text }) => text(result)),
      ])}
      marked={Object.values(recommended).map((pick) =>
        results.findIndex(({ algorithm }) => algorithm === pick),
      )}
    />
    <p class="muted small" role="status">
      Simulated {clockText(link.seconds * 1000)}{stretches > 1
        ? `, in ${stretches} stretches spread over the session,`
        : ''} at {link.meanMbps.toFixed(1)} Mbit/s on average, {link.rttMs.toFixed(0)} ms round trip and
      {(100 * link.lossRatio).toFixed(1)}% loss. The encoder and decoder are models, so compare
      these rows with each other, not with the session.
    </p>
  {/if}
</section>

<style>
  progress {
    width: 100%;
  }

  .picks {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(16rem, 1fr));
    gap: 1rem;
  }

  .pick {
    padding: 0.875rem 1rem;
    border: 1px solid var(--border);
    border-radius: var(--radius);
    background: var(--surface-sunken);
  }

  h3 {
    font-size: 1.0625rem;
  }
</style>
