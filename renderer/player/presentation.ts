// Tells which frames a <video> showed, and when. Its frame callback could, but asking for one on
// every frame makes the page take part in every composite: with no GPU that adds 2 ms to the
// picture and a fifth to the CPU, and it still misses one frame in twelve. So the time from handing
// a frame over to its being shown is sampled, and the element's own count says which were dropped.
import type { OnShown } from './screen';

const SAMPLE_EVERY_MS = 200;
/** With no frame for this long, the last ones have been shown or dropped. */
const SETTLE_MS = 40;

export interface PresentingVideo {
  requestVideoFrameCallback(
    callback: (nowMs: number, frame: { mediaTime: number }) => void,
  ): unknown;
  getVideoPlaybackQuality(): { droppedVideoFrames: number };
}

export class Presentation {
  private unsettled: { timestampUs: number; handedMs: number }[] = [];
  private dropsCounted = 0;
  private sampling = false;
  private sampledMs = -Infinity;
  private delayMs: number | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;

  constructor(
    private readonly video: PresentingVideo,
    private readonly onShown: OnShown,
  ) {}

  /** Call just before the frame goes to the video. */
  handOver(timestampUs: number): void {
    const handedMs = performance.now();
    // A frame is counted as dropped only once the next has replaced it.
    this.settle(1);
    this.unsettled.push({ timestampUs, handedMs });
    if (!this.sampling && handedMs - this.sampledMs >= SAMPLE_EVERY_MS) this.sample(handedMs);
    this.settleSoon();
  }

  close(): void {
    this.unsettled = [];
    clearTimeout(this.timer);
  }

  private sample(askedMs: number): void {
    this.sampling = true;
    this.sampledMs = askedMs;
    this.video.requestVideoFrameCallback((_, { mediaTime }) => {
      const frame = this.unsettled.find(
        ({ timestampUs }) => timestampUs === Math.round(mediaTime * 1e6),
      );
      this.delayMs = performance.now() - (frame?.handedMs ?? askedMs);
      this.sampling = false;
      this.settleSoon();
    });
  }

  private settleSoon(): void {
    clearTimeout(this.timer);
    // While a sample is out, the video may be stuck, and its last frame not shown at all.
    if (!this.sampling) this.timer = setTimeout(() => this.settle(0), SETTLE_MS);
  }

  private settle(keep: number): void {
    const frames = this.unsettled.splice(0, this.unsettled.length - keep);
    const dropped = this.video.getVideoPlaybackQuality().droppedVideoFrames;
    // The newest of all cannot have been replaced.
    const drops = Math.min(dropped - this.dropsCounted, frames.length - (1 - keep));
    this.dropsCounted = dropped;
    if (this.delayMs === undefined) return;
    for (const { timestampUs, handedMs } of frames.slice(Math.max(drops, 0))) {
      this.onShown(timestampUs, Math.min(handedMs + this.delayMs, performance.now()));
    }
  }
}
