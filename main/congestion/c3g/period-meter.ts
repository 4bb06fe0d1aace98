// What C3G measures in each control period Δt (§III-C). Its paper's BBR runs on the same figures.
import { PACKET_BYTES, type AckedPacket, type Feedback, type SentFrame } from '../controller';
import { WindowedMinimum } from '../windowed-minimum';

const LEAST_LATENCY_MS = 10_000;
/** A trend needs two points, so a period lasts until it has them. */
const MIN_SAMPLES = 2;
/** A period with such a gap in it spans a still screen or an outage, and its µ is no capacity. */
const SILENCE_MS = 200;
const THIN_SHARE = 0.6;
const OVERFLOW_LOSS_RATIO = 0.1;
const LOSS_MEMORY_PACKETS = 200;
const MAX_LOSS_WEIGHT = 0.25;

export interface LatencySample {
  atMs: number;
  /** RTVL: from capture until the viewer's word that it has decoded the frame. */
  latencyMs: number;
}

export interface Period {
  /** When the packets that it covers were sent. */
  fromMs: number;
  durationMs: number;
  sentBps: number; // λ
  receivedBps: number; // µ
  /** The mean target of its frames. */
  targetBps: number; // v
  resentRatio: number; // r
  lossRatio: number; // l
  latencies: readonly LatencySample[];
  meanLatencyMs: number;
  lastLatencyMs: number;
  leastLatencyMs: number; // RTVLmin
  /** The scene had little use for the target, so the link went untested. */
  thin: boolean;
  /** Loss has stayed at a level that only a full queue explains. */
  overflowing: boolean;
}

interface Totals {
  receivedBytes: number;
  lostBytes: number;
  resentBytes: number;
}

/** The first packet of a frame, and all that came before it. */
interface Mark extends Totals {
  packet: AckedPacket;
}

/**
 * λ and µ count the very same packets, over their times of departure and of arrival. Periods are
 * cut at the start of a frame, where a link with room to spare has no queue.
 */
export class PeriodMeter {
  private readonly leastLatency = new WindowedMinimum(LEAST_LATENCY_MS);
  private readonly totals: Totals = { receivedBytes: 0, lostBytes: 0, resentBytes: 0 };
  private start: Mark | undefined;
  private end: Mark | undefined;
  private lastArrivalMs = Infinity;
  private interrupted = false;
  private recentLossRatio = 0;
  private latencies: LatencySample[] = [];
  private targetSumBps = 0;

  constructor(private readonly periodMs: number) {}

  addFeedback({ acked, lost }: Feedback): void {
    const { totals } = this;
    for (const packet of lost) totals.lostBytes += packet.sizeBytes;
    for (const packet of acked) {
      if (packet.kind === 'video' && packet.frameId > (this.end?.packet.frameId ?? -1)) {
        this.end = { ...totals, packet };
        this.start ??= this.end;
      }
      totals.receivedBytes += packet.sizeBytes;
      if (packet.kind === 'retransmission') totals.resentBytes += packet.sizeBytes;
      if (packet.arrivalMs - this.lastArrivalMs > SILENCE_MS) this.interrupted = true;
      this.lastArrivalMs = packet.arrivalMs;
    }
  }

  /** Returns the period that this frame completes, if it does. */
  addDecoded(frame: SentFrame, nowMs: number): Period | undefined {
    const lastLatencyMs = nowMs - frame.captureMs;
    const { start, end, latencies } = this;
    this.leastLatency.add(lastLatencyMs, nowMs);
    latencies.push({ atMs: nowMs, latencyMs: lastLatencyMs });
    this.targetSumBps += frame.targetBps;
    if (!start || !end || latencies.length < MIN_SAMPLES) return undefined;
    const durationMs = end.packet.sentMs - start.packet.sentMs;
    if (durationMs < this.periodMs) return undefined;

    const { interrupted } = this;
    const targetBps = this.targetSumBps / latencies.length;
    this.start = end;
    this.latencies = [];
    this.targetSumBps = 0;
    this.interrupted = false;
    if (interrupted) return undefined;

    const receivedBytes = end.receivedBytes - start.receivedBytes;
    const sentBytes = receivedBytes + end.lostBytes - start.lostBytes;
    const sentBps = (sentBytes * 8000) / durationMs;
    const arrivingMs = Math.max(end.packet.arrivalMs - start.packet.arrivalMs, 1);
    const lossRatio = 1 - receivedBytes / sentBytes;
    const weight = Math.min(sentBytes / PACKET_BYTES / LOSS_MEMORY_PACKETS, MAX_LOSS_WEIGHT);
    this.recentLossRatio += weight * (lossRatio - this.recentLossRatio);
    return {
      fromMs: start.packet.sentMs,
      durationMs,
      sentBps,
      receivedBps: (receivedBytes * 8000) / arrivingMs,
      targetBps,
      resentRatio: (end.resentBytes - start.resentBytes) / sentBytes,
      lossRatio,
      latencies,
      meanLatencyMs: latencies.reduce((sum, at) => sum + at.latencyMs, 0) / latencies.length,
      lastLatencyMs,
      leastLatencyMs: this.leastLatency.value,
      thin: sentBps < THIN_SHARE * targetBps,
      overflowing: Math.min(lossRatio, this.recentLossRatio) > OVERFLOW_LOSS_RATIO,
    };
  }
}
