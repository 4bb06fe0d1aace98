<script lang="ts" generics="Value extends string | number | null">
  import Field from './Field.svelte';

  interface Props {
    label: string;
    hint?: string;
    value: Value;
    options: [value: Value, text: string][];
    onchange(value: Value): void;
  }
  const { label, hint, value, options, onchange }: Props = $props();
</script>

<Field {label} {hint}>
  {#snippet children(attributes)}
    <select {...attributes} bind:value={() => value, onchange}>
      {#each options as [option, text] (option)}<option value={option}>{text}</option>{/each}
    </select>
  {/snippet}
</Field>
