<script lang="ts">
  import type { Component, Snippet } from 'svelte';

  interface Props {
    icon: Component;
    title: string;
    subtitle: string;
    children: Snippet;
  }
  const { icon: Icon, title, subtitle, children }: Props = $props();
</script>

<section class="card stack">
  <header class="row">
    <span class="emblem"><Icon /></span>
    <div class="grow">
      <h2>{title}</h2>
      <p class="muted small truncate">{subtitle}</p>
    </div>
  </header>
  {@render children()}
</section>

<style>
  section {
    min-height: 17rem;
  }

  header {
    gap: 0.875rem;
  }
</style>
