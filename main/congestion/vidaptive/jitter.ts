import { percentile } from '../../contract/metrics';
import type { AckedPacket } from '../controller';

const PERIOD_MS = 40;
const PERIODS = 15;
const MAX_JITTER_MS = 15;

/**
 * How far the RTT usually jumps from one packet to the next. Our own queue grows by at most one
 * packet's time for each packet, so a larger jump is the radio's or a scheduler's doing. The median
 * leaves out rare pauses, which no window could hide.
 */
export class Jitter {
  ms = 0;
  private readonly jumpsMs: number[] = [];
  private largestMs = 0;
  private previousRttMs = Infinity;
  private periodEndMs = 0;

  add(acked: readonly AckedPacket[], bytesPerMs: number, nowMs: number): void {
    for (const { rttMs, sizeBytes } of acked) {
      this.largestMs = Math.max(
        this.largestMs,
        rttMs - this.previousRttMs - sizeBytes / bytesPerMs,
      );
      this.previousRttMs = rttMs;
    }
    if (nowMs < this.periodEndMs) return;
    this.periodEndMs = nowMs + PERIOD_MS;
    if (this.jumpsMs.push(this.largestMs) > PERIODS) this.jumpsMs.shift();
    this.largestMs = 0;
    this.ms = Math.min(percentile(this.jumpsMs, 0.5), MAX_JITTER_MS);
  }
}
