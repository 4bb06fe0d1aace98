<!-- One labelled line of a form. The control inside spreads the attributes that it is handed. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    label: string;
    hint?: string;
    children: Snippet<[{ id: string; 'aria-describedby'?: string }]>;
  }
  const { label, hint, children }: Props = $props();
  const id = $props.id();
</script>

<div class="field">
  <div class="grow">
    <label for={id}>{label}</label>
    {#if hint}<p id="{id}-hint" class="muted small">{hint}</p>{/if}
  </div>
  {@render children({ id, 'aria-describedby': hint && `${id}-hint` })}
</div>

<style>
  .field {
    display: flex;
    align-items: center;
    gap: 1rem;
  }

  label {
    font-weight: 550;
  }

  .field > :global(:is(select, input:not([type='checkbox']))) {
    flex: none;
    width: min(13rem, 48%);
  }
</style>
