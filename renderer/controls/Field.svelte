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

<div>
  <div class="line row">
    <label class="grow" for={id}>{label}</label>
    {@render children({ id, 'aria-describedby': hint && `${id}-hint` })}
  </div>
  {#if hint}<p id="{id}-hint" class="muted small">{hint}</p>{/if}
</div>

<style>
  label {
    font-weight: 550;
  }

  .line > :global(:is(select, input:not([type='checkbox']))) {
    flex: none;
    width: min(13rem, 55%);
  }

  p {
    margin-top: 0.1875rem;
  }
</style>
