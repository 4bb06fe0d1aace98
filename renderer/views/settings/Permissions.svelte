<script lang="ts">
  import Switch from '../../controls/Switch.svelte';
  import { engine } from '../../engine.svelte';
  import { change } from '../../settings';

  const PERMISSIONS = [
    ['allowKeyboardMouse', 'Keyboard and mouse'],
    ['allowGamepad', 'Gamepads'],
    ['allowSound', 'Sound'],
    ['allowClipboard', 'Clipboard'],
  ] as const;
</script>

{#each PERMISSIONS as [name, label] (name)}
  <Switch
    {label}
    checked={engine.state.settings.play[name]}
    onchange={(on) => change('play', { [name]: on })}
  />
{/each}
