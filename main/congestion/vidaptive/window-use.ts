import type { Path, SentPacket } from '../controller';
import { roundMsOf } from './window';

/** Of the window, sent within about a round. Sending flat out for most of a round reaches this. */
const USED_SHARE = 0.45;

/** Tells whether the sender has been using its window: only then does an empty queue mean room. */
export class WindowUse {
  private recentBytes = 0;
  private sentMs = 0;
  private usedMs = -Infinity;

  constructor(private readonly path: Path) {}

  noteSent({ sizeBytes, sentMs }: SentPacket, windowBytes: number): void {
    this.recentBytes =
      this.recentBytes * Math.exp((this.sentMs - sentMs) / roundMsOf(this.path)) + sizeBytes;
    this.sentMs = sentMs;
    if (this.recentBytes >= USED_SHARE * windowBytes) this.usedMs = sentMs;
  }

  starved(nowMs: number): boolean {
    return nowMs - this.usedMs > roundMsOf(this.path);
  }
}
