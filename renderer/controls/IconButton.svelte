<script lang="ts">
  import type { Component } from 'svelte';
  import type { HTMLButtonAttributes } from 'svelte/elements';

  interface Props extends HTMLButtonAttributes {
    icon: Component;
    label: string;
    /** Shown beside the label in the tooltip. */
    hotkey?: string;
  }
  const { icon: Icon, label, hotkey, ...rest }: Props = $props();
</script>

<button
  type="button"
  class="quiet icon"
  aria-label={label}
  title={hotkey ? `${label} (${hotkey})` : label}
  {...rest}
>
  <Icon />
</button>
