<!-- Something that went wrong or needs attention, shown where it happened. -->
<script lang="ts">
  import type { Snippet } from 'svelte';
  import type { Notice } from '../../main/contract/messages';

  const { level = 'error', children }: { level?: Notice['level']; children: Snippet } = $props();
</script>

<div class="message {level}" role={level === 'error' ? 'alert' : 'status'}>
  {@render children()}
</div>

<style>
  .message {
    padding: 0.625rem 0.875rem;
    border-radius: var(--radius);
    background: var(--surface-raised);
    overflow-wrap: anywhere;
  }

  .warning {
    background: var(--warning-soft);
    color: var(--warning);
  }

  .error {
    background: var(--danger-soft);
    color: var(--danger);
  }
</style>
