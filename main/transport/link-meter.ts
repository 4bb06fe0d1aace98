// Measures how long the path held at least one of our packets. Bytes delivered over that time is
// the link's rate, even when the stream leaves gaps. Packet-pair spacing alone was rejected: Wi-Fi
// and a busy receiver deliver in bursts, which reads as a far faster link. Here it reads as slower.
import type { AckedPacket } from '../congestion/controller';

/** Short enough that clock drift stays well under a packet's time on the link. */
const BASE_WINDOW_MS = 2000;

const unmeasured = { delayMs: Infinity, sizeBytes: 0 };

export class LinkMeter {
  private windowStartMs = -Infinity;
  /** The quickest packets of this window and the one before. */
  private quickest = unmeasured;
  private previousQuickest = unmeasured;
  private lastArrivalMs = -Infinity;
  private busyMs = 0;
  /** Packets that waited behind the one before, whose spacing is thus the link's. */
  private queuedMs = 0;
  private queuedBytes = 0;
  private msPerByte = 0;

  add({ sentMs, arrivalMs, sizeBytes }: AckedPacket): void {
    if (sentMs - this.windowStartMs > BASE_WINDOW_MS) {
      this.windowStartMs = sentMs;
      this.previousQuickest = this.quickest;
      this.quickest = unmeasured;
    }
    const delayMs = arrivalMs - sentMs;
    if (delayMs < this.quickest.delayMs) this.quickest = { delayMs, sizeBytes };
    const { quickest, previousQuickest, lastArrivalMs } = this;
    const base = quickest.delayMs < previousQuickest.delayMs ? quickest : previousQuickest;

    if (sentMs + base.delayMs < lastArrivalMs) {
      this.queuedMs += Math.max(0, arrivalMs - lastArrivalMs);
      this.queuedBytes += sizeBytes;
      this.msPerByte = this.queuedMs / (this.queuedBytes || 1);
    }
    // Even the quickest packet kept the link busy, for as long as its own bytes took.
    const reachedLinkMs = sentMs + base.delayMs - base.sizeBytes * this.msPerByte;
    this.busyMs += Math.max(0, arrivalMs - Math.max(reachedLinkMs, lastArrivalMs));
    this.lastArrivalMs = Math.max(lastArrivalMs, arrivalMs);
  }

  /** The share of the time since the last call. Over 1 when it takes in an earlier outage. */
  takeBusyRatio(elapsedMs: number): number {
    const ratio = elapsedMs > 0 ? this.busyMs / elapsedMs : 0;
    if (this.queuedBytes === 0) this.msPerByte = 0;
    this.busyMs = this.queuedMs = this.queuedBytes = 0;
    return ratio;
  }
}
