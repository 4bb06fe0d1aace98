<script lang="ts">
  import Field from './Field.svelte';

  interface Props {
    label: string;
    hint?: string;
    checked: boolean;
    onchange(checked: boolean): void;
  }
  const { label, hint, checked, onchange }: Props = $props();
</script>

<Field {label} {hint}>
  {#snippet children(attributes)}
    <input
      {...attributes}
      type="checkbox"
      role="switch"
      {checked}
      onchange={(event) => onchange(event.currentTarget.checked)}
    />
  {/snippet}
</Field>
