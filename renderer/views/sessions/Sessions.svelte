<!-- The logs of past sessions, or the one that was opened. -->
<script lang="ts">
  import { tick } from 'svelte';
  import { messageOf } from '../../../main/contract/errors';
  import type { LogListing } from '../../../main/contract/log-analysis';
  import Message from '../../controls/Message.svelte';
  import Spinner from '../../controls/Spinner.svelte';
  import { engine } from '../../engine.svelte';
  import Session from './Session.svelte';
  import SessionList from './SessionList.svelte';
  import Storage from './Storage.svelte';

  let logs = $state.raw<LogListing[]>();
  let failure = $state('');
  let openId = $state<string>();
  let screen = $state<HTMLElement>();
  let asked = 0;

  async function refresh(): Promise<void> {
    const turn = ++asked;
    try {
      const found = await engine.call('logs.list', {});
      if (turn === asked) [logs, failure] = [found, ''];
    } catch (error) {
      failure = messageOf(error);
    }
  }

  $effect(() => {
    void refresh();
    return engine.on('logsChanged', refresh);
  });

  async function back(): Promise<void> {
    const from = `[data-log="${CSS.escape(openId ?? '')}"]`;
    openId = undefined;
    await tick();
    (screen?.querySelector<HTMLElement>(from) ?? screen?.querySelector('h1'))?.focus();
  }

  function deleted(): void {
    logs = logs?.filter(({ id }) => id !== openId);
    void back();
  }
</script>

{#if openId !== undefined}
  <Session id={openId} onback={back} ondeleted={deleted} />
{:else}
  <div class="stack" bind:this={screen}>
    <header>
      <h1 tabindex="-1">Sessions</h1>
      <p class="muted">See why a stream stuttered, and which algorithm suits your link.</p>
    </header>
    {#if failure}
      <Message>The logs could not be listed: {failure}</Message>
      <p><button onclick={refresh}>Try again</button></p>
    {:else if !logs}
      <p class="card row muted" role="status"><Spinner />Looking for logs</p>
    {:else}
      <SessionList {logs} onopen={(id) => (openId = id)} />
      <Storage usedBytes={logs.reduce((sum, { sizeBytes }) => sum + sizeBytes, 0)} />
    {/if}
  </div>
{/if}

<style>
  header {
    margin-bottom: 0.5rem;
  }

  h1 {
    margin-bottom: 0.25rem;
    outline: none;
  }
</style>
