<!-- Record and export, for the toolbar over a stream. -->
<script lang="ts">
  import CircleDot from '@lucide/svelte/icons/circle-dot';
  import Square from '@lucide/svelte/icons/square';
  import { engine } from '../../engine.svelte';
  import ExportMenu from './ExportMenu.svelte';

  const { liveLogs, recording } = $derived(engine.state);
  const log = $derived(liveLogs.find(({ role }) => role === 'viewer'));
  const label = $derived(recording ? 'Stop recording' : 'Record');
</script>

<button
  class={['icon', recording ? 'danger' : 'quiet']}
  aria-label={label}
  title={label}
  onclick={() => engine.send(recording ? 'recording.stop' : 'recording.start', {})}
>
  {#if recording}<Square fill="currentColor" />{:else}<CircleDot />{/if}
</button>
{#if log}<ExportMenu id={log.id} compact />{/if}
