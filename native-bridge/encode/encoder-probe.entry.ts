// Measures one encoder, in a process of its own so that a crashing driver takes nothing with it.
import { messageOf } from '../../main/contract/errors';
import { joinParent } from '../helper-process';
import type { Candidate } from './families';
import { loadFfmpeg } from './ffmpeg';
import { measureEncoder } from './measure';
import type { ProbeOutcome } from './probe';

const report = joinParent<never, ProbeOutcome>({ onGone: () => process.exit() });

async function measure(): ReturnType<typeof measureEncoder> {
  const av = await loadFfmpeg();
  // The parent reads these: they name the cause, where a status code does not.
  av.Log.setLevel(Math.max(av.Log.getLevel(), av.AV_LOG_ERROR) as typeof av.AV_LOG_ERROR);
  return measureEncoder(JSON.parse(process.argv[2] ?? '') as Candidate);
}

void measure()
  .then(
    (measurement): ProbeOutcome => ({ works: true, ...measurement }),
    (error: unknown): ProbeOutcome => ({ works: false, reason: messageOf(error) }),
  )
  .then(report);
