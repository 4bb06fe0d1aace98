// Two PCs never agree on the time, and their clocks drift apart.

/** Well over the drift between two PCs' crystals. */
export const MAX_DRIFT = 300e-6;

/** Turns a peer's wrapping stamps into milliseconds on its clock, from an arbitrary origin. */
export class StampUnwrapper {
  private latestUs: number | undefined;

  /** Right for any stamp within 35 minutes of the last one passed to `advance`. */
  read(stamp: number): number {
    const latestUs = this.latestUs ?? stamp;
    return (latestUs + ((stamp - latestUs) | 0)) / 1000;
  }

  advance(stamp: number): number {
    const timeMs = this.read(stamp);
    this.latestUs = Math.round(timeMs * 1000);
    return timeMs;
  }
}

/** A minimum that rises slowly: it follows drift, but not a queue that stands for minutes. */
export class CreepingMinimum {
  value = Infinity;
  private updatedMs = 0;

  constructor(private readonly risePerMs: number) {}

  add(sample: number, nowMs: number): void {
    this.value = Math.min(sample, this.value + (nowMs - this.updatedMs) * this.risePerMs);
    this.updatedMs = nowMs;
  }
}

/** Maps the host's clock to ours, taking the quickest packet to have used half the quickest RTT. */
export class HostClock {
  /** The host measures this, and creeps it twice as fast, so the two rises cancel. */
  baseRttMs = 0;
  private readonly stamps = new StampUnwrapper();
  private readonly transit = new CreepingMinimum(MAX_DRIFT);

  observe(stamp: number, arrivalMs: number): void {
    this.transit.add(arrivalMs - this.stamps.advance(stamp), arrivalMs);
  }

  readonly toLocal = (stamp: number): number =>
    this.stamps.read(stamp) + this.transit.value - this.baseRttMs / 2;
}
