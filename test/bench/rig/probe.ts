// The thread that watches the viewer's display: it reads the barcode whenever something is drawn,
// and keeps some whole pictures to be scored after the run.
import { workerData } from 'node:worker_threads';
import { nowMs } from '../../../native-bridge/clock';
import { serve } from '../../network/thread';
import type { FrameTime } from '../analysis/latency';
import { barcodeArea, readBarcode } from './barcode';
import { allocatePictures, viewPictures, type SharedPictures } from './shared-pictures';
import { openDisplay } from './x11';

const LONGEST_WAIT_MS = 20;

export type Probe = typeof handlers;

/** A picture kept in `slot`. It stands for `weight` samples, if a freeze passed over some. */
export interface Sample {
  slot: number;
  weight: number;
}

const setup = workerData as { display: string; slots: SharedPictures; lastPainted: Int32Array };
const display = openDisplay(setup.display);
const area = barcodeArea(setup.slots);
const patch = allocatePictures(area, 1);
const [patchImage] = display.attach(patch);
const [patchPicture] = viewPictures(patch);
const slots = display.attach(setup.slots);
// The X server's first write to each page is slow, and should not fall inside a run.
for (const slot of slots) display.grab(slot);
display.watchDamage();

let shown: FrameTime[] = [];
let samples: Sample[] = [];
let sampling = { nextFrame: Infinity, stride: 1 };
let unreadable = 0;

const newestFrame = () => shown.at(-1)?.frame ?? 0;

function keepPicture(weight: number) {
  const sample = { slot: samples.length, weight };
  display.grab(slots[sample.slot]!);
  samples.push(sample);
  return sample;
}

function look() {
  display.grab(patchImage!, area.x, area.y);
  const atMs = nowMs();
  const frame = readBarcode(patchPicture!);
  // One garbled barcode in 4096 passes its checksum, and would hide every true frame after it.
  const valid = frame !== undefined && frame <= Atomics.load(setup.lastPainted, 0);
  if (!valid && shown.length > 0) unreadable++;
  if (!valid || frame <= newestFrame()) return;
  shown.push({ frame, atMs });
  if (frame >= sampling.nextFrame && samples.length < slots.length) {
    const weight = Math.floor((frame - sampling.nextFrame) / sampling.stride) + 1;
    keepPicture(weight);
    sampling.nextFrame += weight * sampling.stride;
  }
}

const handlers = {
  newest: () => shown.at(-1),
  /** Keeps each frame whose number is a multiple of `stride`, or else the next that is shown. */
  startSampling(stride: number) {
    sampling = { stride, nextFrame: (Math.floor(newestFrame() / stride) + 1) * stride };
  },
  stopSampling() {
    sampling.nextFrame = Infinity;
  },
  maximise: () => display.maximise(setup.slots),
  snapshot: () => keepPicture(1),
  /** Hands over the record and starts a new one. */
  finish() {
    const record = { shown, samples, unreadable };
    [shown, samples, unreadable, sampling.nextFrame] = [[], [], 0, Infinity];
    return record;
  },
};

serve(handlers, () => {
  if (display.takeEvents(LONGEST_WAIT_MS)) look();
});
