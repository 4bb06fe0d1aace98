// The sound worker: captures what this PC plays and encodes it.
import { setTimeout as sleep } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { openLoopback } from '../../../native-bridge/audio/choose';
import { openOpusEncoder } from '../../../native-bridge/audio/opus';
import { nowMs } from '../../../native-bridge/clock';
import { explain, probe } from '../../../native-bridge/unavailable';
import type { SoundJob, SoundReport } from './host-sound';
import { SoundFramer } from './sound-framer';

/** A sound server that restarts, or headphones that are swapped, are back within this. */
const REOPEN_TRIES = 40;
const REOPEN_WAIT_MS = 250;

const report = (message: SoundReport): void => parentPort?.postMessage(message);

async function stream(originMs: number, stopped: () => boolean): Promise<void> {
  const encoder = await openOpusEncoder();
  const framer = new SoundFramer(originMs);
  let triesLeft = 0;

  function capture(): void {
    const loopback = openLoopback();
    try {
      for (let samples; !stopped() && (samples = loopback.read());) {
        triesLeft = REOPEN_TRIES;
        for (const { index, samples: frame } of framer.add(samples, nowMs())) {
          const data = encoder.encode(frame);
          if (data) report({ kind: 'frame', frame: { index, data } });
        }
      }
    } finally {
      loopback.close();
    }
  }

  try {
    while (!stopped()) {
      try {
        capture();
      } catch (error) {
        if (triesLeft-- <= 0) throw error;
        await sleep(REOPEN_WAIT_MS);
      }
    }
  } finally {
    encoder.close();
  }
}

async function diagnose(): Promise<string> {
  (await openOpusEncoder()).close();
  const loopback = openLoopback();
  loopback.close();
  return `Captured through ${loopback.name}, and sent as Opus.`;
}

async function run(job: SoundJob): Promise<void> {
  if (job.kind === 'stream') return stream(job.originMs, () => Atomics.load(job.stop, 0) !== 0);
  report({ kind: 'findings', findings: [await probe('audio', 'Sound', diagnose)] });
}

run(workerData).catch((error) => report({ kind: 'trouble', text: explain(error) }));
