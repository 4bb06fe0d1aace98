<script lang="ts">
  import type { Snippet } from 'svelte';

  const { title, about, children }: { title: string; about?: string; children: Snippet } = $props();
</script>

<section class="card stack">
  <div>
    <h2>{title}</h2>
    {#if about}<p class="muted small">{about}</p>{/if}
  </div>
  {@render children()}
</section>
