// Measures how long the path held at least one of our packets. Bytes delivered over that time is
// the link's rate, even when the stream leaves gaps. Packet-pair spacing was rejected: Wi-Fi and a
// busy receiver deliver in bursts, which reads as a faster link. Here all noise reads as a slower one.
import type { AckedPacket } from '../congestion/controller';

/** Short enough that clock drift stays well under a packet's time on the link. */
const BASE_WINDOW_MS = 2000;

export class LinkMeter {
  private windowStartMs = -Infinity;
  private minDelayMs = Infinity;
  private previousMinDelayMs = Infinity;
  private lastArrivalMs = -Infinity;
  private busyMs = 0;

  add({ sentMs, arrivalMs }: Pick<AckedPacket, 'sentMs' | 'arrivalMs'>): void {
    if (sentMs - this.windowStartMs > BASE_WINDOW_MS) {
      this.windowStartMs = sentMs;
      this.previousMinDelayMs = this.minDelayMs;
      this.minDelayMs = Infinity;
    }
    this.minDelayMs = Math.min(this.minDelayMs, arrivalMs - sentMs);
    const unhinderedMs = sentMs + Math.min(this.minDelayMs, this.previousMinDelayMs);
    this.busyMs += Math.max(0, arrivalMs - Math.max(unhinderedMs, this.lastArrivalMs));
    this.lastArrivalMs = Math.max(this.lastArrivalMs, arrivalMs);
  }

  /** The share of the time since the last call. Over 1 when it takes in an earlier outage. */
  takeBusyRatio(elapsedMs: number): number {
    const ratio = elapsedMs > 0 ? this.busyMs / elapsedMs : 0;
    this.busyMs = 0;
    return ratio;
  }
}
