const WINDOW_MS = 500;
const MIN_SPAN_MS = 100;
const SLOT_MS = 5;

/** The rate of the last 500 ms: Rr of Eq. 3, when it is fed arrivals. */
export class RecentRate {
  private readonly slots: { timeMs: number; bytes: number }[] = [];
  private bytes = 0;
  private firstMs = NaN;
  private lastMs = -Infinity;

  /** Undefined until there is enough to go by. */
  get bps(): number | undefined {
    const spanMs = Math.min(WINDOW_MS, this.lastMs - this.firstMs);
    return spanMs >= MIN_SPAN_MS ? (this.bytes * 8000) / spanMs : undefined;
  }

  add(timeMs: number, bytes: number): void {
    // After a silence, or a clock that stepped back, the old packets say nothing of the rate.
    if (Math.abs(timeMs - this.lastMs) > WINDOW_MS) {
      this.slots.length = this.bytes = 0;
      this.firstMs = this.lastMs = timeMs;
      return;
    }
    this.lastMs = Math.max(this.lastMs, timeMs);
    this.bytes += bytes;
    const newest = this.slots.at(-1);
    if (newest && this.lastMs - newest.timeMs < SLOT_MS) newest.bytes += bytes;
    else this.slots.push({ timeMs: this.lastMs, bytes });
    while ((this.slots[0]?.timeMs ?? Infinity) <= this.lastMs - WINDOW_MS) {
      this.bytes -= this.slots.shift()?.bytes ?? 0;
    }
  }
}
