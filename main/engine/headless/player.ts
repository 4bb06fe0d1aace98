// Stands in for the page under `--window none`. A frame counts as shown once FFmpeg has decoded it.
import { Worker } from 'node:worker_threads';
import { bundlePath } from '../../../native-bridge/bundle-path';
import { messageOf } from '../../contract/errors';
import { VIDEO_CODECS } from '../../contract/video';
import type { Engine } from '../engine';

export type DecodeOutcome =
  { kind: 'needsKeyframe' } | { kind: 'decoded'; id: number; atMs: number };

/** Plays whatever the engine views for as long as `work` takes. */
export async function playHeadless(engine: Engine, work: () => Promise<void>): Promise<void> {
  const worker = new Worker(bundlePath('decode-worker'));
  const exited = new Promise((resolve) => worker.once('exit', resolve));
  const page = engine.attach((message) => {
    if (message.kind === 'event' && message.name === 'frame') worker.postMessage(message.payload);
  });
  worker.on('message', (outcome: DecodeOutcome) => {
    if (outcome.kind === 'needsKeyframe') {
      page.receive({ name: 'player.ready', input: { decoder: 'FFmpeg', codecs: VIDEO_CODECS } });
    } else {
      page.receive({ name: 'player.decoded', input: outcome });
      page.receive({ name: 'player.shown', input: outcome });
    }
  });
  const failed = new Promise<never>((_resolve, reject) =>
    worker.once('error', (error) =>
      reject(new Error(`FFmpeg cannot decode here: ${messageOf(error)}`)),
    ),
  );
  try {
    await Promise.race([work(), failed]);
  } finally {
    page.detach();
    worker.postMessage('close');
    await exited;
  }
}
