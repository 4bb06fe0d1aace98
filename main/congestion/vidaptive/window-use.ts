import type { Path } from '../controller';
import { FEEDBACK_ALLOWANCE_MS } from './window';

/** Tells whether the sender has been using its window: only then does silence from the link count. */
export class WindowUse {
  private usedMs = -Infinity;

  constructor(private readonly path: Path) {}

  noteSent(windowBytes: number, nowMs: number): void {
    if (this.path.inFlightBytes >= windowBytes / 2) this.usedMs = nowMs;
  }

  starved(nowMs: number): boolean {
    return nowMs - this.usedMs > this.path.smoothedRttMs + FEEDBACK_ALLOWANCE_MS;
  }
}
