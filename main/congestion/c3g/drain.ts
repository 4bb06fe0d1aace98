// Whether the queue must be drained, and how (§IV-A, §V-B).
import { average, type LatencySample } from './period-meter';

/** When the link is no faster than the lowest bitrate, Tdrain would have no end. */
const MAX_DRAIN_MS = 2000;

/** The first predictor: the least-squares line through a period's samples, read at `atMs`. */
export function extrapolatedLatencyMs(samples: readonly LatencySample[], atMs: number): number {
  const meanAtMs = average(samples.map((sample) => sample.atMs));
  const meanMs = average(samples.map((sample) => sample.latencyMs));
  let covariance = 0;
  let variance = 0;
  for (const sample of samples) {
    covariance += (sample.atMs - meanAtMs) * (sample.latencyMs - meanMs);
    variance += (sample.atMs - meanAtMs) ** 2;
  }
  return meanMs + (variance > 0 ? (covariance / variance) * (atMs - meanAtMs) : 0);
}

/** The second predictor. */
export function queuedLatencyMs(lastMs: number, queuedBytes: number, receivedBps: number): number {
  return lastMs + (queuedBytes * 8000) / receivedBps;
}

export interface Backlog {
  queuedBytes: number; // qdData
  receivedBps: number; // µ
  resentRatio: number; // r
}

/** λdrain and Tdrain: one period if Eq. 2 stays above vmin, and otherwise longer at vmin. */
export function planDrain(
  { queuedBytes, receivedBps, resentRatio }: Backlog,
  periodMs: number,
  lowestBps: number,
): { rateBps: number; forMs: number } {
  const usefulBps = (1 - resentRatio) * receivedBps;
  const rateBps = usefulBps - (queuedBytes * 8000) / periodMs;
  if (rateBps >= lowestBps) return { rateBps, forMs: periodMs };
  const forMs = usefulBps > lowestBps ? (queuedBytes * 8000) / (usefulBps - lowestBps) : Infinity;
  return { rateBps: lowestBps, forMs: Math.min(forMs, MAX_DRAIN_MS) };
}
