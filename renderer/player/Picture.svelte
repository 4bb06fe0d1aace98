<!-- The player, joined to the engine. It fills its parent and keeps the picture's shape. -->
<script lang="ts">
  import { onMount, untrack } from 'svelte';
  import { engine, engineNowMs } from '../engine.svelte';
  import { probeDecoders } from './decoder-support';
  import { Player, type PlayerListener } from './player';
  import { openScreen } from './screen';

  const { resized, trouble }: Pick<PlayerListener, 'resized' | 'trouble'> = $props();

  let frame: HTMLElement;
  let player = $state.raw<Player>();
  let visibility = $state(document.visibilityState);

  onMount(() => {
    const parent = frame;
    const opening = probeDecoders().then((support) => {
      player = new Player(support, (onShown) => openScreen(parent, onShown), {
        ready: (decoder, codecs) => engine.send('player.ready', { decoder, codecs }),
        decoded: (id, atMs) => engine.send('player.decoded', { id, atMs: engineNowMs(atMs) }),
        shown: (id, atMs) => engine.send('player.shown', { id, atMs: engineNowMs(atMs) }),
        resized,
        trouble,
      });
      return player;
    });
    return () => void opening.then((opened) => opened.close());
  });

  // A hidden page shows nothing and may lose its decoder, so it asks for nothing.
  $effect(() => {
    const current = player;
    if (!current || visibility === 'hidden' || engine.status !== 'ready') return;
    const unsubscribe = engine.on('frame', (playable) => current.push(playable));
    untrack(() => current.start());
    return () => {
      unsubscribe();
      current.stop();
      engine.send('player.idle', {});
    };
  });
</script>

<svelte:document bind:visibilityState={visibility} />
<div bind:this={frame} role="img" aria-label="The host's screen"></div>

<style>
  div,
  div > :global(*) {
    position: absolute;
    width: 100%;
    height: 100%;
    object-fit: contain;
  }
</style>
