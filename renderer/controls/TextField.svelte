<!-- A setting that is typed. It is saved on Enter or on leaving it; a refusal shows under it. -->
<script lang="ts">
  import type { HTMLInputAttributes } from 'svelte/elements';
  import { messageOf } from '../../main/contract/errors';
  import Field from './Field.svelte';
  import Message from './Message.svelte';

  interface Props extends Pick<HTMLInputAttributes, 'placeholder' | 'type' | 'maxlength'> {
    label: string;
    hint?: string;
    value: string;
    save(text: string): Promise<unknown>;
  }
  const { label, hint, value, save, ...rest }: Props = $props();
  let refusal = $state('');

  async function submit(text: string): Promise<void> {
    try {
      await save(text);
      refusal = '';
    } catch (error) {
      refusal = messageOf(error);
    }
  }
</script>

<Field {label} {hint}>
  {#snippet children(attributes)}
    <input
      {...attributes}
      {...rest}
      {value}
      autocomplete="off"
      spellcheck="false"
      aria-invalid={refusal !== ''}
      onchange={(event) => submit(event.currentTarget.value)}
    />
  {/snippet}
</Field>
{#if refusal}<Message>{refusal}</Message>{/if}
