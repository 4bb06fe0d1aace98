import { percentile } from '../../../main/contract/metrics';
import { nowMs } from '../../../native-bridge/clock';
import { keyLatencies, type KeyTime } from '../analysis/latency';
import { routeOf } from '../links';
import { eachRun } from '../options';
import { printFigures } from '../output';
import type { Rig } from '../rig/rig';
import { openDisplay } from '../rig/x11';
import { tightloop } from '../systems/tightloop';
import { runTrial, sleepUntil } from '../trial';
import type { Mode } from './mode';

/** No multiple of a frame's time, so that presses fall on every part of one. */
const PRESS_EVERY_MS = 107;
/** X11's codes for the keys from Q to P. */
const KEYCODES = Array.from({ length: 10 }, (_, index) => 24 + index);
/** Free of presses at each end of the run: for the click to act, and the last answer to come. */
const MARGIN_MS = 500;

async function pressKeys(rig: Rig, fromMs: number, toMs: number) {
  const keyboard = openDisplay(rig.env('viewer').DISPLAY);
  // With no window manager, only a click gives the page the keyboard.
  keyboard.click();
  const pressed: KeyTime[] = [];
  for (let dueMs = fromMs + MARGIN_MS; dueMs < toMs - MARGIN_MS; dueMs += PRESS_EVERY_MS) {
    await sleepUntil(dueMs);
    const keycode = KEYCODES[pressed.length % KEYCODES.length]!;
    pressed.push({ keycode, atMs: nowMs() });
    keyboard.tapKey(keycode);
  }
  return pressed;
}

export const keys: Mode = {
  about: "from a key on the viewer to the game's answer on its screen",
  async run(options, startRig) {
    const rig = await startRig();
    for (const link of options.links ?? (['lan', 'lossy'] as const)) {
      const runs = await eachRun(options, async (seed) => {
        const trial = await runTrial(rig, options, {
          label: `keys-${link}`,
          system: tightloop(options),
          route: await routeOf(link, options, seed),
          seed,
          seconds: options.seconds ?? 10,
          script: ({ fromMs, toMs }) => pressKeys(rig, fromMs, toMs),
        });
        const presses = keyLatencies(trial.notes, trial.keys, trial.frames);
        return {
          toHostMs: presses.map(({ toHostMs }) => toHostMs),
          toPictureMs: presses.map(({ toPictureMs }) => toPictureMs),
          frameMs: trial.figures.latencyMs,
        };
      });
      printFigures(options, `Key press to picture, ${link}`, runs, [
        ['key to picture, p50, ms', (run) => percentile(run.toPictureMs, 0.5)],
        ['key to picture, p95, ms', (run) => percentile(run.toPictureMs, 0.95)],
        ['key to host, p50, ms', (run) => percentile(run.toHostMs, 0.5)],
        ['key to host, p95, ms', (run) => percentile(run.toHostMs, 0.95)],
        ['frame latency, p50, ms', (run) => run.frameMs.p50],
        ['keys lost', (run) => run.toHostMs.filter((ms) => ms === Infinity).length, ['at most', 0]],
      ]);
    }
  },
};
