// Stands between the controller, which wants a new bitrate for every frame, and an encoder that may
// charge a keyframe for each change. The live encoder and the simulator's both use it.
import type { RateBehaviour } from '../contract/video';

export interface RatePolicy {
  /**
   * For a frame that is ready: the bitrate to encode it at, or undefined to pass it over.
   * Unless the encoder is live, a bitrate other than the last makes the frame a keyframe.
   */
  plan(nowMs: number, targetBps: number, keyframeDue: boolean): number | undefined;
  onEncoded(sizeBytes: number): void;
}

interface Tuning {
  /** Over time, at most one change in this long; a collapse of the link is exempt. */
  changeEveryMs: number;
}

const TUNINGS: Record<Exclude<RateBehaviour, 'live'>, Tuning> = {
  'keyframe-on-change': { changeEveryMs: 2500 },
  // Opening an encoder also stalls the stream, for tens of milliseconds on a GPU.
  reopen: { changeEveryMs: 3000 },
};
/** Changes that can be saved up, which a stream needs at its start and around a drop. */
const SAVED_CHANGES = 3;
const SMOOTHING_MS = 150;
/** Shares of the held rate, and how long the target must stay beyond each to cause a step. */
const COLLAPSE = { share: 0.5, holdMs: 50 };
const SAG = { share: 0.85, holdMs: 700 };
const LEAP = { share: 2, holdMs: 300 };
const RISE = { share: 1.2, holdMs: 1000 };
/** A step lands this far under the target, so that the target's jitter skips few frames. */
const HEADROOM = 0.92;
/** Frames are passed over once the encoder is this far ahead of the target. */
const LARGEST_DEBT_MS = 12;
const LARGEST_CREDIT_MS = 35;

export function createRatePolicy(behaviour: RateBehaviour): RatePolicy {
  if (behaviour !== 'live') return new SteppedPolicy(TUNINGS[behaviour]);
  return { plan: (_nowMs, targetBps) => targetBps, onEncoded() {} };
}

/** Tells when a condition has held without a break for long enough. */
class Streak {
  private sinceMs = Infinity;

  constructor(private readonly holdMs: number) {}

  update(nowMs: number, holds: boolean): boolean {
    this.sinceMs = holds ? Math.min(this.sinceMs, nowMs) : Infinity;
    return nowMs - this.sinceMs >= this.holdMs;
  }
}

class SteppedPolicy implements RatePolicy {
  private heldBps = 0;
  private smoothedBps = 0;
  private lastMs = 0;
  private savedChanges = SAVED_CHANGES;
  /** What the target has allowed and the encoder has not used. */
  private creditBits = 0;
  private readonly collapse = new Streak(COLLAPSE.holdMs);
  private readonly sag = new Streak(SAG.holdMs);
  private readonly leap = new Streak(LEAP.holdMs);
  private readonly rise = new Streak(RISE.holdMs);

  constructor(private readonly tuning: Tuning) {}

  plan(nowMs: number, targetBps: number, keyframeDue: boolean): number | undefined {
    if (this.heldBps === 0) {
      this.lastMs = nowMs;
      return (this.heldBps = this.smoothedBps = targetBps);
    }
    this.advance(nowMs, targetBps);
    const stepIsDue = this.stepIsDue(nowMs, targetBps);
    if (this.creditBits < (-targetBps * LARGEST_DEBT_MS) / 1000) return undefined;
    if (stepIsDue || keyframeDue) {
      if (!keyframeDue) this.savedChanges = Math.max(-1, this.savedChanges - 1);
      this.heldBps = Math.round(HEADROOM * Math.min(targetBps, this.smoothedBps));
      this.smoothedBps = Math.min(targetBps, this.smoothedBps);
      for (const streak of [this.collapse, this.sag, this.leap, this.rise]) {
        streak.update(nowMs, false);
      }
    }
    return this.heldBps;
  }

  onEncoded(sizeBytes: number): void {
    this.creditBits -= sizeBytes * 8;
  }

  private advance(nowMs: number, targetBps: number): void {
    const elapsedMs = nowMs - this.lastMs;
    this.lastMs = nowMs;
    this.smoothedBps += (targetBps - this.smoothedBps) * (1 - Math.exp(-elapsedMs / SMOOTHING_MS));
    this.creditBits = Math.min(
      this.creditBits + (targetBps * elapsedMs) / 1000,
      (targetBps * LARGEST_CREDIT_MS) / 1000,
    );
    const earned = elapsedMs / this.tuning.changeEveryMs;
    this.savedChanges = Math.min(SAVED_CHANGES, this.savedChanges + earned);
  }

  private stepIsDue(nowMs: number, targetBps: number): boolean {
    const share = this.smoothedBps / this.heldBps;
    const collapsed = this.collapse.update(nowMs, targetBps / this.heldBps < COLLAPSE.share);
    const sagged = this.sag.update(nowMs, share < SAG.share);
    const leapt = this.leap.update(nowMs, share > LEAP.share);
    const risen = this.rise.update(nowMs, share > RISE.share);
    return collapsed || (this.savedChanges >= 1 && (sagged || leapt || risen));
  }
}
