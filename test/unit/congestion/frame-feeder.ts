// Drives one controller by hand, with frames whose timing a test states outright.
import type {
  AckedPacket,
  Algorithm,
  Controller,
  SettledFrame,
} from '../../../main/congestion/controller';

/** The viewer's clock is far from the host's, which no result may depend on. */
const CLOCK_OFFSET_MS = 123_456;

export interface FrameTiming {
  packets: number;
  /** Between the arrivals of its packets. */
  gapMs: number;
  /** How much longer than the path's own delay its first packet takes. */
  waitMs?: number;
  /** From capture until the viewer's word that it is decoded. */
  latencyMs?: number;
}

/** 50 fps and packets of 1000 bytes keep the sums short: a packet a frame is 400 kbit/s. */
export class FrameFeeder {
  readonly controller: Controller;
  readonly path = {
    smoothedRttMs: 20,
    minRttMs: 20,
    lossRatio: 0,
    inFlightBytes: 0,
    queuedBytes: 0,
    oldestQueuedMs: Infinity,
    paddingAllowed: false,
  };
  nowMs = 0;
  private frames = 0;
  private sequence = 0;

  constructor(algorithm: Algorithm, startBps: number, overrides = {}, takeover = false) {
    const defaults = Object.entries(algorithm.parameters).map(([name, of]) => [name, of.default]);
    this.controller = algorithm.create({
      nowMs: 0,
      startBps,
      takeover,
      path: this.path,
      limits: { minBps: 1e5, maxBps: 50e6, fps: 50, quality: 0.5 },
      parameters: { ...Object.fromEntries(defaults), ...overrides },
      random: () => 0.5,
    });
  }

  get targetBps() {
    return this.controller.decide(this.nowMs).targetBps;
  }

  /** Sends the next frame in one burst, and any probes after it; reports all of it at once. */
  feed({ packets, gapMs, waitMs = 0, latencyMs = 30 }: FrameTiming) {
    const { controller } = this;
    const sentMs = 20 * this.frames++;
    const firstArrivalMs = CLOCK_OFFSET_MS + sentMs + 10 + waitMs;
    const frame: SettledFrame = {
      id: this.frames,
      keyframe: false,
      sizeBytes: packets * 1000,
      packetCount: packets,
      targetBps: this.targetBps,
      captureMs: sentMs,
      queuedMs: sentMs,
      frontMs: sentMs,
      firstSentMs: sentMs,
      lastSentMs: sentMs,
      ackedBytes: packets * 1000,
      lostPackets: 0,
      firstArrivalMs,
      lastArrivalMs: firstArrivalMs + (packets - 1) * gapMs,
    };
    const packet = (kind: 'video' | 'probe', arrivalMs: number): AckedPacket => ({
      sequence: this.sequence++,
      kind,
      sizeBytes: kind === 'video' ? 1000 : 0,
      sentMs,
      frameId: frame.id,
      arrivalMs,
      rttMs: arrivalMs - CLOCK_OFFSET_MS - sentMs + 10,
    });
    this.path.queuedBytes = frame.sizeBytes;
    const plan = controller.onFrameQueued?.(frame);
    this.path.queuedBytes = 0;
    controller.onFrameSent?.(frame);
    const acked = [
      ...Array.from({ length: packets }, (_, at) => packet('video', firstArrivalMs + at * gapMs)),
      ...Array.from({ length: plan?.probes?.count ?? 0 }, () =>
        packet('probe', frame.lastArrivalMs),
      ),
    ];
    this.nowMs = sentMs + 20;
    controller.onFeedback?.({ acked, lost: [] }, this.nowMs);
    controller.onFrameSettled?.(frame, this.nowMs);
    controller.onFrameDecoded?.({ ...frame, captureMs: this.nowMs - latencyMs }, this.nowMs);
    return { frame, plan };
  }

  repeat(count: number, timing: FrameTiming) {
    for (let left = count; left > 0; left--) this.feed(timing);
  }
}
