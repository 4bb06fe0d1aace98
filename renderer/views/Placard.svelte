<!-- One message in the middle of the window. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import logo from '../logo.svg';

  const { title, children }: { title: string; children: Snippet } = $props();
</script>

<div class="card stack" role="status">
  <img src={logo} alt="" />
  <h1>{title}</h1>
  {@render children()}
</div>

<style>
  div {
    position: fixed;
    inset: 0;
    align-items: center;
    width: min(26rem, 90vw);
    height: fit-content;
    margin: auto;
    padding: 2rem;
    text-align: center;
    overflow-wrap: anywhere;
  }

  img {
    width: 2.75rem;
    height: 2.75rem;
  }

  h1 {
    font-size: 1.125rem;
  }
</style>
