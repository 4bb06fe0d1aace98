<script lang="ts">
  import Play from '@lucide/svelte/icons/play';
  import { messageOf } from '../../../main/contract/errors';
  import Message from '../../controls/Message.svelte';
  import Spinner from '../../controls/Spinner.svelte';
  import { engine } from '../../engine.svelte';

  const RATE =
    'M0 92C14 90 20 42 40 38S70 41 88 37 108 38 116 39C122 42 121 88 130 87S150 82 166 84 188 83 196 82C206 78 206 52 222 51S250 53 264 50 290 51 300 50';

  let starting = $state(false);
  let failure = $state('');

  async function start(): Promise<void> {
    if (starting) return;
    starting = true;
    failure = await engine.call('demo.start', {}).then(() => '', messageOf);
    starting = false;
  }
</script>

<section class="card">
  <div class="words">
    <h2>See it hold up on a bad network</h2>
    <p class="muted">
      Stream a game scene to yourself. Drag the link's rate, delay and loss, and watch the latency.
    </p>
    <button onclick={start}>
      {#if starting}<Spinner />{:else}<Play />{/if}Try it on this PC
    </button>
    {#if failure}<Message>{failure}</Message>{/if}
  </div>
  <!-- An illustration of a bitrate that follows its link, not a measurement. -->
  <svg viewBox="0 0 300 120" preserveAspectRatio="none" aria-hidden="true">
    <linearGradient id="demo-fade" x2="0" y2="1">
      <stop stop-opacity="0.3" />
      <stop offset="1" stop-opacity="0" />
    </linearGradient>
    <path d="{RATE}V120H0z" fill="url(#demo-fade)" />
    <path class="link" d="M0 28H118V75H198V41H300" />
    <path class="rate" d={RATE} />
  </svg>
</section>

<style>
  section {
    display: grid;
    grid-template-columns: 1fr 1fr;
    overflow: hidden;
    padding: 0;
  }

  .words {
    display: grid;
    justify-items: start;
    gap: 0.25rem;
    padding: 1.5rem;
  }

  p {
    margin-bottom: 0.75rem;
  }

  svg {
    width: 100%;
    height: 0;
    min-height: 100%;
    -webkit-mask: linear-gradient(to right, transparent, #000 25%);
    mask: linear-gradient(to right, transparent, #000 25%);
  }

  stop {
    stop-color: var(--series-1);
  }

  .link,
  .rate {
    fill: none;
    stroke: var(--series-1);
    stroke-width: 2;
    vector-effect: non-scaling-stroke;
  }

  .link {
    stroke: var(--border-strong);
    stroke-dasharray: 4 5;
    stroke-width: 1.5;
  }
</style>
