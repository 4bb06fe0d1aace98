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

/** Over time, one change in this long; only a collapse of the link is exempt. */
const CHANGE_EVERY_MS = {
  'keyframe-on-change': 2400,
  // Opening an encoder also stalls the stream, for tens of milliseconds on a GPU.
  reopen: 2800,
};
/** Changes that can be saved up, which a stream needs at its start and around a drop. */
const SAVED_CHANGES = 3;
/** Evens out a controller's sawtooth. */
const SMOOTHING_MS = 150;
/** Shares of the held rate, and how long the target must stay beyond each to cause a step. */
const COLLAPSE = { share: 0.4, holdMs: 80 };
const SAG = { share: 0.75, holdMs: 600 };
const LEAP = { share: 1.6, holdMs: 450 };
const RISE = { share: 1.2, holdMs: 800 };
/** A mere rise is worth a keyframe only when there has been none for this long. */
const CALM_BEFORE_RISE_MS = 5000;
/** A quiet desktop uses less than this share of its rate, and gains nothing from a change. */
const QUIET_SHARE = 0.25;
const USE_SMOOTHING_MS = 500;
/** A step lands this far under the target, so that the target's jitter skips few frames. */
const HEADROOM = 0.95;
/** Frames are passed over once the encoder is this far ahead of the target. */
const LARGEST_DEBT_MS = 12;
const LARGEST_CREDIT_MS = 35;

export function createRatePolicy(behaviour: RateBehaviour): RatePolicy {
  if (behaviour !== 'live') return new SteppedPolicy(CHANGE_EVERY_MS[behaviour]);
  return { plan: (_nowMs, targetBps) => targetBps, onEncoded() {} };
}

/** Holds one rate for as long as it can: down at once, up reluctantly, and skipping through dips. */
class SteppedPolicy implements RatePolicy {
  private heldBps = 0;
  private smoothedBps = 0;
  /** What the encoder has produced lately. */
  private usedBps = 0;
  private lastMs = 0;
  private changedMs = 0;
  private savedChanges = SAVED_CHANGES;
  /** What the target has allowed and the encoder has not used. */
  private creditBits = 0;
  /** For how long each threshold has been crossed without a break. */
  private crossedMs = { collapse: 0, sag: 0, leap: 0, rise: 0 };

  constructor(private readonly changeEveryMs: number) {}

  plan(nowMs: number, targetBps: number, keyframeDue: boolean): number | undefined {
    if (this.heldBps === 0) {
      this.lastMs = this.changedMs = nowMs;
      return (this.heldBps = this.smoothedBps = targetBps);
    }
    this.advance(nowMs - this.lastMs, targetBps);
    this.lastMs = nowMs;
    if (this.creditBits < (-targetBps * LARGEST_DEBT_MS) / 1000) return undefined;

    const busy = this.usedBps > QUIET_SHARE * Math.min(this.heldBps, targetBps);
    const { collapse, sag, leap, rise } = this.crossedMs;
    const risen = rise >= RISE.holdMs && nowMs - this.changedMs >= CALM_BEFORE_RISE_MS;
    const drifted = sag >= SAG.holdMs || leap >= LEAP.holdMs || risen;
    const collapsed = collapse >= COLLAPSE.holdMs;
    if (keyframeDue || (busy && (collapsed || (drifted && this.savedChanges >= 1)))) {
      if (!keyframeDue) this.savedChanges = Math.max(-1, this.savedChanges - 1);
      // The average trails a falling target, and must not carry the old rate into the new one.
      if (targetBps < SAG.share * this.smoothedBps) this.smoothedBps = targetBps;
      this.changedMs = nowMs;
      this.heldBps = Math.round(HEADROOM * this.smoothedBps);
      this.crossedMs = { collapse: 0, sag: 0, leap: 0, rise: 0 };
    }
    return this.heldBps;
  }

  onEncoded(sizeBytes: number): void {
    this.creditBits -= sizeBytes * 8;
    this.usedBps += (sizeBytes * 8 * 1000) / USE_SMOOTHING_MS;
  }

  private advance(elapsedMs: number, targetBps: number): void {
    this.smoothedBps += (targetBps - this.smoothedBps) * (1 - Math.exp(-elapsedMs / SMOOTHING_MS));
    this.usedBps *= Math.exp(-elapsedMs / USE_SMOOTHING_MS);
    this.creditBits = Math.min(
      this.creditBits + (targetBps * elapsedMs) / 1000,
      (targetBps * LARGEST_CREDIT_MS) / 1000,
    );
    this.savedChanges = Math.min(SAVED_CHANGES, this.savedChanges + elapsedMs / this.changeEveryMs);

    const share = this.smoothedBps / this.heldBps;
    const { crossedMs } = this;
    const after = (soFarMs: number, crossed: boolean): number =>
      crossed ? soFarMs + elapsedMs : 0;
    crossedMs.collapse = after(crossedMs.collapse, targetBps / this.heldBps < COLLAPSE.share);
    crossedMs.sag = after(crossedMs.sag, share < SAG.share);
    crossedMs.leap = after(crossedMs.leap, share > LEAP.share);
    crossedMs.rise = after(crossedMs.rise, share > RISE.share);
  }
}
