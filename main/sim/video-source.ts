// Stands in for the host's capture and encoding thread.
import type { EncodedFrame, EncoderOrder } from '../contract/frames';
import { EncoderModel, type EncoderSpec } from './encoder-model';
import type { Actor } from './network';

export interface SourceParts {
  spec: EncoderSpec;
  startMs: number;
  random: () => number;
  /** Both are read as they stand at each frame. */
  order: Readonly<EncoderOrder>;
  fps(): number;
  contentBps?: (timeMs: number) => number;
  onSkipped(captureMs: number): void;
  onEncoded(frame: EncodedFrame): void;
}

export class VideoSource implements Actor {
  private readonly encoder: EncoderModel;
  private tickMs: number;
  private grabMs: number;
  private encoding: EncodedFrame | undefined;
  private keyframesAnswered = -1;
  private skipped = 0;
  private firstSkippedMs = 0;
  /** Only the length of a frame matters, so all share these bytes. */
  private zeros = new Uint8Array();

  constructor(private readonly parts: SourceParts) {
    this.encoder = new EncoderModel(parts.spec, parts.random);
    this.tickMs = this.grabMs = parts.startMs;
  }

  get dueMs(): number {
    return Math.min(this.grabMs, this.encoding?.encodedMs ?? Infinity);
  }

  run(nowMs: number): void {
    const { encoding, parts } = this;
    if (encoding && encoding.encodedMs <= nowMs) {
      this.encoding = undefined;
      parts.onEncoded(encoding);
      return;
    }
    const intervalMs = 1000 / parts.fps();
    this.tickMs += intervalMs;
    this.grabMs = this.tickMs + Math.min(parts.spec.captureJitterMs, intervalMs) * parts.random();

    const contentBps = parts.contentBps?.(nowMs) ?? Infinity;
    const keyframe = parts.order.keyframeRequests > this.keyframesAnswered;
    if (contentBps === 0 && !keyframe) return;
    if (parts.order.paused || encoding) {
      if (contentBps === 0) return;
      if (this.skipped++ === 0) this.firstSkippedMs = nowMs;
      parts.onSkipped(nowMs);
      return;
    }
    this.encoding = this.encode(keyframe, contentBps, nowMs);
    this.keyframesAnswered = parts.order.keyframeRequests;
    this.skipped = 0;
  }

  private encode(keyframe: boolean, contentBps: number, nowMs: number): EncodedFrame {
    const { spec, order } = this.parts;
    const { targetBps } = order;
    const sizeBytes = this.encoder.nextBytes(targetBps, this.parts.fps(), keyframe, contentBps);
    if (sizeBytes > this.zeros.length) this.zeros = new Uint8Array(2 * sizeBytes);
    const convertedMs = nowMs + spec.captureMs;
    return {
      data: this.zeros.subarray(0, sizeBytes),
      keyframe,
      codec: 'h264',
      width: 1280,
      height: 720,
      targetBps,
      captureMs: nowMs,
      convertedMs,
      encodedMs: convertedMs + spec.encodeMs + (spec.encodeMsPerMbit * sizeBytes * 8) / 1e6,
      skipped: this.skipped,
      firstSkippedMs: this.skipped > 0 ? this.firstSkippedMs : nowMs,
      still: contentBps === 0,
      changedShare: contentBps === 0 ? 0 : 1,
    };
  }
}
