// Eq. 1 behind its noise filter ε (§V-A), and the queued data since congestion began (§III-C).
import { WindowedMinimum } from '../windowed-minimum';
import type { Period } from './period-meter';

const NOISE_MEMORY_MS = 3000;
/** A full queue also shows λ > µ at a steady latency, and must not be learnt as noise. */
const MAX_NOISE_SHARE = 0.2;

export class CongestionDetector {
  congested = false;
  queuedBytes = 0; // qdData
  /** Holds negated values, to give their maximum. */
  private readonly noise = new WindowedMinimum(NOISE_MEMORY_MS);
  private previousLatencyMs = Infinity;

  /** ε, as a share of λ. */
  get noiseShare(): number {
    return Math.min(Math.max(-this.noise.value, 0), MAX_NOISE_SHARE);
  }

  add(period: Period): void {
    const { sentBps, receivedBps, meanLatencyMs, lastLatencyMs, latencies } = period;
    const excessShare = 1 - receivedBps / sentBps;
    const rising = meanLatencyMs > this.previousLatencyMs;
    this.previousLatencyMs = meanLatencyMs;
    this.congested = rising && excessShare > this.noiseShare;
    if (!rising) this.noise.add(-excessShare, period.fromMs);
    if (!this.congested && this.queuedBytes === 0) return;

    const addedBytes = ((sentBps - receivedBps) * period.durationMs) / 8000;
    const easing = addedBytes < 0 && lastLatencyMs < (latencies[0]?.latencyMs ?? 0);
    // Lost bytes count in λ − µ but sit in no queue; RTVL = RTVLmin + qdData / µ bounds the sum.
    const mostBytes = ((lastLatencyMs - period.leastLatencyMs) * receivedBps) / 8000;
    this.queuedBytes = easing ? 0 : Math.max(0, Math.min(this.queuedBytes + addedBytes, mostBytes));
  }

  reset(): void {
    this.congested = false;
    this.queuedBytes = 0;
  }
}
