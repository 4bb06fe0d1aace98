// How long a stream takes to get over an event. Infinity means that it never did.
import { STALL_MS } from '../../../main/contract/metrics';
import type { FrameLatency } from './latency';

const SEARCH_STEP_MS = 10;

/** Until the first frame from which every one painted before `untilMs` takes under 100 ms. */
export function timeToLowLatency(frames: FrameLatency[], eventMs: number, untilMs: number) {
  const after = frames.filter(({ atMs }) => atMs >= eventMs && atMs < untilMs);
  const lastSlow = after.findLastIndex(({ latencyMs }) => latencyMs > STALL_MS);
  if (lastSlow < 0 && after.length > 0) return 0;
  return (after[lastSlow + 1]?.atMs ?? Infinity) - eventMs;
}

/** Until a frame painted after the event is on the screen: an old one is no sign of life. */
export function timeToFreshPicture(frames: FrameLatency[], eventMs: number) {
  const first = frames.find(({ atMs }) => atMs >= eventMs);
  return first?.arrived ? first.atMs + first.latencyMs - eventMs : Infinity;
}

/** Until the end of the first span of `spanMs`, wholly after the event, that averages `mbps`. */
export function timeToRate(
  rateBetween: (fromMs: number, toMs: number) => number,
  goal: { mbps: number; spanMs: number },
  eventMs: number,
  untilMs: number,
) {
  for (let endMs = eventMs + goal.spanMs; endMs <= untilMs; endMs += SEARCH_STEP_MS) {
    if (rateBetween(endMs - goal.spanMs, endMs) >= goal.mbps) return endMs - eventMs;
  }
  return Infinity;
}
