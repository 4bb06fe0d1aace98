<!-- A question that must be answered or dismissed. It is open for as long as it is mounted. -->
<script lang="ts">
  import type { Snippet } from 'svelte';

  interface Props {
    title: string;
    /** The text of the button that goes ahead. */
    action: string;
    danger?: boolean;
    onsubmit(): void;
    onclose(): void;
    children: Snippet;
  }
  const { title, action, danger, onsubmit, onclose, children }: Props = $props();
  const id = $props.id();
  let dialog: HTMLDialogElement;
  $effect(() => dialog.showModal());
</script>

<dialog bind:this={dialog} class="card" aria-labelledby={id} {onclose}>
  <form
    class="stack"
    onsubmit={(event) => {
      event.preventDefault();
      onsubmit();
    }}
  >
    <h2 {id}>{title}</h2>
    {@render children()}
    <div class="row">
      <button type="button" onclick={() => dialog.close()}>Cancel</button>
      <button class={danger ? 'danger' : 'primary'}>{action}</button>
    </div>
  </form>
</dialog>

<style>
  dialog {
    width: 26rem;
    margin: auto;
    color: inherit;
    box-shadow: var(--shadow);
    overflow-wrap: anywhere;
  }

  dialog::backdrop {
    background: #05080cb0;
  }

  .row {
    justify-content: end;
  }
</style>
