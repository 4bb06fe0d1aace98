// Decodes off the engine's thread, which must stay free to take packet arrival times.
import { parentPort } from 'node:worker_threads';
import { nowMs } from '../../../native-bridge/clock';
import { openDecoder } from '../../../native-bridge/encode/decoder';
import type { PlayableFrame } from '../../contract/stream';
import type { VideoCodec } from '../../contract/video';
import type { DecodeOutcome } from './player';

let current: { codec: VideoCodec; decoder: Awaited<ReturnType<typeof openDecoder>> } | undefined;
const answer = (outcome: DecodeOutcome): void => parentPort?.postMessage(outcome);

async function open(codec: VideoCodec): Promise<NonNullable<typeof current>> {
  if (current?.codec === codec) return current;
  current?.decoder.close();
  return (current = { codec, decoder: await openDecoder(codec) });
}

async function decode({ id, codec, data }: PlayableFrame): Promise<void> {
  const { decoder } = await open(codec);
  try {
    if (decoder.decode(data)) answer({ kind: 'decoded', id, atMs: nowMs() });
  } catch {
    answer({ kind: 'needsKeyframe' });
  }
}

let queue = open('h264').then(() => answer({ kind: 'needsKeyframe' }));
parentPort?.on('message', (frame: PlayableFrame | 'close') => {
  queue = queue.then(() => {
    if (frame !== 'close') return decode(frame);
    current?.decoder.close();
    parentPort?.close();
  });
});
