<!-- A button that opens the choice of export formats, and then says where the file went. -->
<script lang="ts">
  import Download from '@lucide/svelte/icons/download';
  import FolderOpen from '@lucide/svelte/icons/folder-open';
  import { messageOf } from '../../../main/contract/errors';
  import { EXPORT_FORMATS, type ExportFormat } from '../../../main/contract/log-analysis';
  import type { LogResults } from '../../../main/contract/logs';
  import IconButton from '../../controls/IconButton.svelte';
  import Message from '../../controls/Message.svelte';
  import Spinner from '../../controls/Spinner.svelte';
  import Switch from '../../controls/Switch.svelte';
  import { engine } from '../../engine.svelte';

  const FORMATS: Record<ExportFormat, [name: string, use: string]> = {
    html: ['Report (HTML)', 'Charts and stalls on one page'],
    csv: ['Frames (CSV)', 'A row for each frame, for a spreadsheet'],
    jsonl: ['Full log (JSON Lines)', 'Everything, for a bug report or a script'],
    mahimahi: ['Link trace (Mahimahi)', 'The link as measured, for an emulator'],
  };

  const { id, compact = false }: { id: string; compact?: boolean } = $props();
  let open = $state(false);
  let anonymous = $state(false);
  let working = $state<ExportFormat>();
  let outcome = $state.raw<LogResults['logs.export'] | { failure: string }>();
  let menu: HTMLElement;

  async function run(format: ExportFormat): Promise<void> {
    if (working) return;
    [working, outcome] = [format, undefined];
    outcome = await engine
      .call('logs.export', { id, format, anonymous })
      .catch((error) => ({ failure: messageOf(error) }));
    working = undefined;
  }

  function closeIfOutside({ target }: Event): void {
    if (target instanceof Node && !menu.contains(target)) open = false;
  }

  function closeOnEscape(event: KeyboardEvent): void {
    if (event.key !== 'Escape' || !open) return;
    event.stopPropagation();
    open = false;
    menu.querySelector('button')?.focus();
  }
</script>

<svelte:window onpointerdown={closeIfOutside} onfocusin={closeIfOutside} />

<!-- svelte-ignore a11y_no_static_element_interactions -->
<div class={{ anchor: !compact }} bind:this={menu} onkeydown={closeOnEscape}>
  {#if compact}
    <IconButton
      icon={Download}
      label="Export this session's log"
      aria-expanded={open}
      onclick={() => (open = !open)}
    />
  {:else}
    <button class="primary" aria-expanded={open} onclick={() => (open = !open)}>
      <Download />Export
    </button>
  {/if}
  {#if open}
    <div class="card panel" role="group" aria-label="Export formats">
      <div class="option">
        <Switch
          label="Leave out names and addresses"
          checked={anonymous}
          onchange={(on) => (anonymous = on)}
        />
      </div>
      {#each EXPORT_FORMATS as format (format)}
        <button class="quiet format" aria-busy={working === format} onclick={() => run(format)}>
          <span class="grow">
            <strong>{FORMATS[format][0]}</strong>
            <span class="small">{FORMATS[format][1]}</span>
          </span>
          {#if working === format}<Spinner />{/if}
        </button>
      {/each}
      {#if outcome}
        <div class="stack foot">
          {#if 'failure' in outcome}
            <Message>{outcome.failure}</Message>
          {:else}
            <Message level="info">
              <div class="row">
                <p class="grow small">Saved as <code>{outcome.file}</code></p>
                <IconButton
                  icon={FolderOpen}
                  label="Show the folder"
                  onclick={() => engine.send('logs.showFolder', { folder: 'exports' })}
                />
              </div>
            </Message>
            {#if outcome.note}<p class="small muted">{outcome.note}</p>{/if}
          {/if}
        </div>
      {/if}
    </div>
  {/if}
</div>

<style>
  .anchor {
    position: relative;
  }

  .panel {
    position: absolute;
    top: calc(100% + 0.5rem);
    right: 0;
    z-index: 1;
    overflow-y: auto;
    width: min(22rem, 90vw);
    max-height: calc(100vh - 7rem);
    padding: 0.5rem;
    box-shadow: var(--shadow);
  }

  .format {
    width: 100%;
    padding: 0.375rem 0.75rem;
    font-weight: inherit;
    text-align: left;
  }

  strong {
    display: block;
    color: var(--text);
    font-weight: 550;
  }

  .option {
    margin: 0.5rem 0.75rem;
    padding-bottom: 0.875rem;
    border-bottom: 1px solid var(--border);
  }

  .foot {
    gap: 0.75rem;
    margin: 0.5rem 0.75rem;
  }
</style>
