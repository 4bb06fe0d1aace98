// One stream across the rig: connect, warm up, measure, and collect what was seen.
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Route } from '../../main/sim/route';
import { nowMs } from '../../native-bridge/clock';
import { until } from '../programs';
import { matchFrames, screenFigures } from './analysis/latency';
import { lumaPsnr } from './analysis/psnr';
import type { Options } from './options';
import { barcodeArea, readBarcode } from './rig/barcode';
import { crop, type Picture } from './rig/picture';
import type { Sample } from './rig/probe';
import { SAMPLE_SLOTS, type Rig } from './rig/rig';
import { savePng } from './rig/screenshot';
import { meterCpu } from './rig/usage';
import { exportLog } from './systems/session-log';
import type { Stream, System } from './systems/system';

/** Divides the scene's loop, so that every run samples the same pictures. */
const SAMPLE_STRIDE = 15;
/** How long the last measured frame may take to arrive. A longer wait is cut short to this. */
const GRACE_MS = 2000;

export interface Plan<Notes> {
  /** Names the files that the run saves. */
  label: string;
  system: System;
  route: Route;
  seed: number;
  seconds: number;
  /** Runs during the measured time. */
  script?(live: { fromMs: number; toMs: number; pids: Stream['pids'] }): Promise<Notes>;
  /** Runs after the measured time, with the stream still up. */
  afterwards?(): Promise<void>;
}

export type Trial = Awaited<ReturnType<typeof runTrial>>;

export const sleepUntil = (atMs: number) => sleep(Math.max(atMs - nowMs(), 0));

/** Each kept picture is scored against the frame that its own barcode names. */
function scorePictures(rig: Rig, samples: Sample[]) {
  const area = barcodeArea(rig.size);
  const { game, slots } = rig.pictures;
  const scores = samples.flatMap(({ slot, weight }) => {
    const frame = readBarcode(crop(slots[slot]!, area));
    if (frame === undefined) return [];
    return Array(weight).fill(lumaPsnr(game[frame % game.length]!, slots[slot]!, area));
  });
  const mean = (key: string) => scores.reduce((sum, score) => sum + score[key], 0) / scores.length;
  return { psnrDb: mean('shownDb'), matchedPsnrDb: mean('matchedDb') };
}

export async function snapshot(rig: Rig): Promise<Picture> {
  return rig.pictures.slots[(await rig.probe.call('snapshot')).slot]!;
}

async function waitForPicture(rig: Rig, stream: Stream, screenshot: string | undefined) {
  try {
    await until("the scene on the viewer's screen", () => rig.probe.call('newest'), 10_000);
  } catch (error) {
    if (screenshot) savePng(await snapshot(rig), screenshot);
    // If a program has ended, this throws the better reason.
    await stream.stop();
    throw error;
  }
}

function warnOfNoise(otherCpuPercent: number, latePercent: number) {
  if (otherCpuPercent > 15) {
    console.error(`Noisy run: other programs took ${Math.round(otherCpuPercent)}% of a core`);
  }
  if (latePercent > 1) {
    console.error(`Noisy run: the relay was late with ${latePercent.toFixed(1)}% of the packets`);
  }
}

export async function runTrial<Notes>(rig: Rig, options: Options, plan: Plan<Notes>) {
  const { link, painter, probe } = rig;
  const name = `${plan.label}-${plan.system.name}-${plan.seed}`;
  const screenshot = options.screenshot && path.resolve(options.screenshot, `${name}.png`);

  await link.restart(plan.route, plan.seed);
  await painter.call('show', 'game');
  const stream = await plan.system.start(rig);
  // Until now the probe may have seen the last picture of the run before.
  await probe.call('finish');
  await waitForPicture(rig, stream, screenshot);
  await rig.fillViewerScreen();

  // Systems take different times to connect, so the link's story starts at the first picture.
  const startMs = await link.restart(plan.route, plan.seed);
  const fromMs = startMs + options.warmup * 1000;
  const toMs = fromMs + plan.seconds * 1000;
  await sleepUntil(fromMs);
  const readCpu = meterCpu({ ...stream.pids, rig: [process.pid] });
  const strides = Math.ceil((plan.seconds * 60) / SAMPLE_STRIDE / (SAMPLE_SLOTS - 4));
  await probe.call('startSampling', strides * SAMPLE_STRIDE);
  const notes = await plan.script?.({ fromMs, toMs, pids: stream.pids });
  await sleepUntil(toMs);
  const cpu = readCpu();
  await probe.call('stopSampling');

  const lastFrame = rig.lastPainted();
  await until('the last frame', async () => {
    return (await probe.call('newest'))!.frame >= lastFrame || nowMs() > toMs + GRACE_MS;
  });
  const { shown, samples, unreadable } = await probe.call('finish');
  const endMs = nowMs();
  const traffic = await link.traffic();
  await plan.afterwards?.();
  const own = await stream.stop();
  const { painted, keys } = await painter.call('finish');

  const middle = samples[samples.length >> 1];
  if (screenshot && middle) savePng(rig.pictures.slots[middle.slot]!, screenshot);
  if (options.keep && own.dataDir)
    exportLog(own.dataDir, path.resolve(options.keep, `${name}.jsonl`));

  warnOfNoise(cpu.other, traffic.latePercent);
  const frames = matchFrames(painted, shown, endMs);
  const between = (from: number, to: number) => screenFigures(frames, shown, from, to);
  return {
    fromMs,
    toMs,
    frames,
    shown,
    keys,
    traffic,
    own,
    notes: notes as Notes,
    between,
    /** Only while the pictures of this run are still there, so before the next. */
    scorePictures: () => scorePictures(rig, samples),
    figures: {
      ...between(fromMs, toMs),
      wireMbps: traffic.mbps('down', fromMs, toMs),
      cpu,
      unreadable,
      relayLatePercent: traffic.latePercent,
    },
    /** Over the time that the system's own summary covers. */
    wholeSession: between(startMs, toMs),
  };
}
