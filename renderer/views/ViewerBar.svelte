<script lang="ts">
  import Eye from '@lucide/svelte/icons/eye';

  const { viewer, ondrop }: { viewer: string; ondrop(): void } = $props();
</script>

<div class="bar row" role="status">
  <Eye />
  <p class="row grow"><bdi class="truncate">{viewer}</bdi> <span>is connected</span></p>
  <button onclick={ondrop}>Disconnect</button>
</div>

<style>
  .bar {
    padding: 0.375rem 0.5rem 0.375rem 1rem;
    background: #f7c35f;
    color: #241a04;
  }

  p {
    gap: 0.3em;
    white-space: nowrap;
  }

  bdi {
    font-weight: 650;
  }

  button {
    min-height: 2rem;
    border: 0;
    outline-color: #241a04;
    background: #241a04;
    color: #fff;
  }
</style>
