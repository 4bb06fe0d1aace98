// Tries encoders on this PC, each in a child process.
import type { EncoderName } from '../../main/contract/video';
import { bundlePath } from '../bundle-path';
import { startHelper } from '../helper-process';
import { devicesFor } from './candidates';
import { FAMILIES, type Candidate } from './families';
import type { Measurement } from './measure';

const LONGEST_PROBE_MS = 30_000;
const KEPT_LOG_CHARACTERS = 2000;
const FFMPEG_COMPLAINT = /^\[\S+ @ \w+\] (.{1,200})/m;

export type ProbeOutcome = ({ works: true } & Measurement) | { works: false; reason: string };
export type ProbeResult = Candidate & ProbeOutcome;

/** Never rejects: a crash or a hang is a result too. */
export function probeCandidate(
  candidate: Candidate,
  signal?: AbortSignal,
  program = bundlePath('encoder-probe'),
): Promise<ProbeResult> {
  return new Promise((resolve) => {
    let outcome: ProbeOutcome | undefined;
    let log = '';
    const finish = (reason: string): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', child.kill);
      child.kill();
      const result = outcome ?? { works: false, reason };
      const complaint = FFMPEG_COMPLAINT.exec(log)?.[1];
      if (outcome && !result.works && complaint) result.reason = complaint.replace(/\.$/, '');
      resolve({ ...candidate, ...result });
    };
    const child = startHelper<never, ProbeOutcome>(program, {
      args: [JSON.stringify(candidate)],
      onMessage(message) {
        outcome = message;
        child.kill();
      },
      onLog(text) {
        if (process.env.TIGHTLOOP_FFMPEG_LOG) process.stderr.write(text);
        else log = (log + text).slice(0, KEPT_LOG_CHARACTERS);
      },
      onExit: (ending) => finish(`its driver crashed (${ending})`),
    });
    const timer = setTimeout(() => finish('its driver hung'), LONGEST_PROBE_MS);
    signal?.addEventListener('abort', child.kill);
  });
}

/** One result for each codec and device. Every GPU has H.264, so without it the rest is not tried. */
export async function probeFamily(name: EncoderName, signal?: AbortSignal): Promise<ProbeResult[]> {
  const results: ProbeResult[] = [];
  const devices = devicesFor(name);
  if (devices.length === 0) {
    return [{ name, codec: 'h264', variant: 0, works: false, reason: 'no such GPU was found' }];
  }
  for (const device of devices) {
    for (const codec of FAMILIES[name].codecs) {
      const result = await probeVariants({ name, codec, device, variant: 0 }, signal);
      results.push(result);
      if (codec === 'h264' && !result.works) break;
    }
  }
  return results;
}

async function probeVariants(candidate: Candidate, signal?: AbortSignal): Promise<ProbeResult> {
  signal?.throwIfAborted();
  const result = await probeCandidate(candidate, signal);
  const variant = candidate.variant + 1;
  const isLast = variant >= FAMILIES[candidate.name].variants(candidate.codec).length;
  return result.works || isLast ? result : probeVariants({ ...candidate, variant }, signal);
}
