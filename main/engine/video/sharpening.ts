// After the screen stops changing, the same picture is encoded again until it stops improving.
import { STILL_QUANTIZER } from '../../../native-bridge/encode/families';

/** Longer than a frame of a 24 fps film, so that video is not taken for a still screen. */
const SETTLE_MS = 80;
/** A frame under this share of its budget had little left to add. */
const SMALL_SHARE = 0.25;
const SMALL_FRAMES_TO_FINISH = 3;
/** An encoder that pads to its bitrate never gives a small frame. */
const LONGEST_MS = 8000;

export class Sharpening {
  /** When to encode the picture again; Infinity once it is sharp. */
  dueMs = Infinity;
  private endMs = 0;
  private smallFrames = 0;

  /** A new picture or a keyframe was encoded. */
  restart(nowMs: number): void {
    this.dueMs = nowMs + SETTLE_MS;
    this.endMs = nowMs + LONGEST_MS;
    this.smallFrames = 0;
  }

  onSharpened(nextFrameMs: number, budgetShare: number, quantizer: number | undefined): void {
    this.smallFrames = budgetShare < SMALL_SHARE ? this.smallFrames + 1 : 0;
    const atFloor = quantizer !== undefined && quantizer <= STILL_QUANTIZER + 0.5;
    const sharp = this.smallFrames >= (atFloor ? 1 : SMALL_FRAMES_TO_FINISH);
    this.dueMs = sharp || nextFrameMs > this.endMs ? Infinity : nextFrameMs;
  }
}
