<script lang="ts">
  import ChartLine from '@lucide/svelte/icons/chart-line';
  import ChevronRight from '@lucide/svelte/icons/chevron-right';
  import {
    clockText,
    sessionTitle,
    sizeText,
    type LogListing,
  } from '../../../main/contract/log-analysis';
  import { engine } from '../../engine.svelte';
  import { algorithmName, dateText } from './labels';

  const PAGE = 10;

  const { logs, onopen }: { logs: LogListing[]; onopen(id: string): void } = $props();
  let shown = $state(PAGE);
</script>

{#if logs.length === 0}
  <div class="card empty stack">
    <ChartLine size={32} />
    <h2>No sessions yet</h2>
    <p class="muted">
      Every stream that you view or share is logged here. Keys, codes and the clipboard never are.
    </p>
  </div>
{:else}
  <ul class="card" aria-label="Session logs">
    {#each logs.slice(0, shown) as log (log.id)}
      <li>
        <button class="quiet" data-log={log.id} onclick={() => onopen(log.id)}>
          {#if log.problem !== undefined}
            <span class="grow">
              <strong class="truncate">{log.id}</strong>
              <span class="small truncate">{log.problem}</span>
            </span>
            <span class="badge warning">Cannot be opened</span>
          {:else}
            {@const { digest } = log}
            <span class="grow">
              <strong class="truncate">{sessionTitle(log)}</strong>
              <span class="small truncate">
                {[dateText(log.startedAt), clockText(log.durationMs), sizeText(log.sizeBytes)]
                  .concat(digest?.algorithms.map(algorithmName).join(', ') || [])
                  .join(' · ')}
              </span>
            </span>
            {#if engine.state.liveLogs.some(({ id }) => id === log.id)}
              <span class="badge good">Running</span>
            {:else if !log.ended}
              <span class="badge">Cut off</span>
            {:else if digest && digest.p95Ms !== null}
              <span class="small numeric">p95 {Math.round(digest.p95Ms)} ms</span>
              <span class={['badge', digest.stalls > 0 ? 'warning' : 'good']}>
                {digest.stalls || 'No'}
                {digest.stalls === 1 ? 'stall' : 'stalls'}
              </span>
            {/if}
          {/if}
          <ChevronRight />
        </button>
      </li>
    {/each}
    {#if logs.length > shown}
      <li>
        <button class="quiet" onclick={() => (shown += 5 * PAGE)}>
          Show older ({logs.length - shown})
        </button>
      </li>
    {/if}
  </ul>
{/if}

<style>
  .empty {
    align-items: center;
    gap: 0.5rem;
    padding: 3rem 1.5rem;
    text-align: center;
  }

  .empty > :global(svg.lucide) {
    width: 2rem;
    height: 2rem;
    color: var(--accent);
  }

  ul {
    padding: 0.5rem;
    list-style: none;
  }

  button {
    gap: 0.75rem;
    width: 100%;
    padding: 0.625rem 1rem;
    font-weight: inherit;
    text-align: left;
  }

  .grow > * {
    display: block;
  }

  strong {
    color: var(--text);
    font-weight: 600;
  }

  .warning {
    background: var(--warning-soft);
    color: var(--warning);
  }
</style>
