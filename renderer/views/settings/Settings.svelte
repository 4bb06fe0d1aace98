<script lang="ts">
  import AppearanceSettings from './AppearanceSettings.svelte';
  import ControlSettings from './ControlSettings.svelte';
  import Doctor from './Doctor.svelte';
  import NetworkSettings from './NetworkSettings.svelte';
  import SharingSettings from './SharingSettings.svelte';
  import StreamSettings from './StreamSettings.svelte';

  const PAGES = [
    { name: 'Stream', view: StreamSettings },
    { name: 'Controls', view: ControlSettings },
    { name: 'Sharing', view: SharingSettings },
    { name: 'Network', view: NetworkSettings },
    { name: 'Appearance', view: AppearanceSettings },
    { name: 'This PC', view: Doctor },
  ] as const;

  let current = $state.raw<(typeof PAGES)[number]>(PAGES[0]);
</script>

<div class="stack">
  <h1>Settings</h1>
  <nav class="row" aria-label="Settings">
    {#each PAGES as page (page)}
      <button
        class="quiet"
        aria-current={page === current ? 'page' : undefined}
        onclick={() => (current = page)}
      >
        {page.name}
      </button>
    {/each}
  </nav>
  <div class="groups"><current.view /></div>
</div>

<style>
  nav {
    flex-wrap: wrap;
    gap: 0.25rem;
    border-bottom: 1px solid var(--border);
  }

  button {
    min-height: 2.5rem;
    margin-bottom: -1px;
    border-width: 0 0 2px;
    border-radius: var(--radius) var(--radius) 0 0;
  }

  button[aria-current] {
    border-color: var(--accent);
    color: var(--text);
  }

  .groups {
    display: grid;
    grid-template-columns: repeat(auto-fit, minmax(min(25rem, 100%), 1fr));
    align-items: start;
    gap: 1.25rem;
    margin-top: 0.25rem;
  }
</style>
