<!-- How much the logs take and may take, and where recordings go. -->
<script lang="ts">
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import { sizeText } from '../../../main/contract/log-analysis';
  import Dialog from '../../controls/Dialog.svelte';
  import Select from '../../controls/Select.svelte';
  import Switch from '../../controls/Switch.svelte';
  import { engine } from '../../engine.svelte';
  import { change } from '../../settings';

  const LIMITS_MEGABYTES = [100, 500, 2000, 10_000, 50_000];

  const { usedBytes }: { usedBytes: number } = $props();
  const { limitMegabytes, recordAlways } = $derived(engine.state.settings.logs);
  const limits = $derived(
    [limitMegabytes, ...LIMITS_MEGABYTES.filter((limit) => limit !== limitMegabytes)].sort(
      (a, b) => a - b,
    ),
  );
  /** A limit that would delete logs, until the user has agreed to that. */
  let proposed = $state<number>();

  const limitText = (megabytes: number): string =>
    megabytes < 1000 ? `${megabytes} MB` : `${megabytes / 1000} GB`;

  function choose(megabytes: number): void {
    if (megabytes < limitMegabytes && megabytes * 1e6 < usedBytes) proposed = megabytes;
    else change('logs', { limitMegabytes: megabytes });
  }

  function agree(): void {
    change('logs', { limitMegabytes: proposed });
    proposed = undefined;
  }
</script>

<section class="card stack" aria-labelledby="storage">
  <h2 id="storage">Storage</h2>
  <Select
    label="Keep logs up to"
    hint="They take {sizeText(usedBytes)} now. Past the limit, the oldest are deleted."
    value={proposed ?? limitMegabytes}
    options={limits.map((limit) => [limit, limitText(limit)])}
    onchange={choose}
  />
  <Switch
    label="Record every stream that I view"
    hint="Saves the picture as MP4. Recordings are never deleted for you."
    checked={recordAlways}
    onchange={(on) => change('logs', { recordAlways: on })}
  />
  <div class="row">
    {#each ['logs', 'exports', 'recordings'] as const as folder (folder)}
      <button onclick={() => engine.send('logs.showFolder', { folder })}>
        <FolderOpen />Show {folder}
      </button>
    {/each}
  </div>
</section>

{#if proposed !== undefined}
  <Dialog
    title="Delete the oldest logs?"
    action="Lower the limit"
    danger
    onsubmit={agree}
    onclose={() => (proposed = undefined)}
  >
    <p>The logs take {sizeText(usedBytes)}, so some must go to fit in {limitText(proposed)}.</p>
  </Dialog>
{/if}

<style>
  .row {
    flex-wrap: wrap;
  }
</style>
