<script lang="ts">
  import ZoomIn from '@lucide/svelte/icons/zoom-in';
  import {
    clockText,
    STALL_ADVICE,
    STALL_CAUSES,
    type LogAnalysis,
    type Stall,
  } from '../../../main/contract/log-analysis';
  import IconButton from '../../controls/IconButton.svelte';
  import { capitalised } from './labels';

  const FIRST_SHOWN = 5;

  const { log, onshow }: { log: LogAnalysis; onshow(stall: Stall): void } = $props();
  let shown = $state(FIRST_SHOWN);
  const worstFirst = $derived([...log.stalls].sort((a, b) => b.worstMs - a.worstMs));
  const causes = $derived(
    STALL_CAUSES.filter((cause) => log.stallCounts[cause] > 0).sort(
      (a, b) => log.stallCounts[b] - log.stallCounts[a],
    ),
  );
</script>

<section class="card stack" aria-labelledby="stalls">
  <h2 id="stalls">Why it stuttered</h2>
  {#if worstFirst.length === 0}
    <p class="muted">It did not: no frame took over 100 ms.</p>
  {:else}
    <dl>
      {#each causes as cause (cause)}
        <dt>{capitalised(cause)} <span class="badge numeric">{log.stallCounts[cause]}</span></dt>
        <dd class="muted">{STALL_ADVICE[cause]}</dd>
      {/each}
    </dl>
    <table aria-label="Stalls, worst first">
      <thead class="small">
        <tr>
          {#each ['At', 'Cause', 'Worst latency', 'Lasted', 'Late frames'] as heading (heading)}
            <th scope="col">{heading}</th>
          {/each}
          <th scope="col"><span class="visually-hidden">Chart</span></th>
        </tr>
      </thead>
      <tbody>
        {#each worstFirst.slice(0, shown) as stall (stall)}
          {@const at = clockText(stall.timeMs, 1)}
          <tr>
            <td>{at}</td>
            <td>{capitalised(stall.cause)}</td>
            <td>{Math.round(stall.worstMs)} ms</td>
            <td>{Math.round(stall.durationMs)} ms</td>
            <td>{stall.frames}</td>
            <td>
              <IconButton
                icon={ZoomIn}
                label="Show the stall at {at} in the charts"
                onclick={() => onshow(stall)}
              />
            </td>
          </tr>
        {/each}
      </tbody>
    </table>
    {#if worstFirst.length > shown}
      <p><button onclick={() => (shown *= 5)}>Show more ({worstFirst.length - shown})</button></p>
    {/if}
  {/if}
</section>

<style>
  dl {
    display: grid;
    grid-template-columns: max-content 1fr;
    gap: 0.375rem 1rem;
  }

  dt {
    font-weight: 600;
  }

  th {
    padding: 0.375rem 0.5rem;
  }

  td {
    padding: 0 0.5rem;
    border-top: 1px solid var(--border);
  }

  td:last-child {
    padding: 0;
    text-align: right;
  }
</style>
