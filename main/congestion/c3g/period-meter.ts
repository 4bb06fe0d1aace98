// What C3G measures in each control period Δt (§III-C). Its paper's BBR runs on the same figures.
import { PACKET_BYTES, type AckedPacket, type Feedback, type SentFrame } from '../controller';
import { WindowedMinimum } from '../windowed-minimum';

const LEAST_LATENCY_MS = 10_000;
/** A trend needs two points, so a period lasts until it has them, but only this much longer. */
const MIN_SAMPLES = 2;
const MAX_OVERTIME_MS = 200;
/** A period with such a gap in it spans a still screen or an outage, and its µ is no capacity. */
const SILENCE_MS = 200;
const THIN_SHARE = 0.6;
const MAX_LEAD = { starting: 2.2, running: 1.35 };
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
  /** Of the packet that ended it. */
  lastRttMs: number;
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
  private resend: AckedPacket | undefined;
  private lastArrivalMs = Infinity;
  private interrupted = false;
  private recentLossRatio = 0;
  private latencies: LatencySample[] = [];
  private targetsBps: number[] = [];

  constructor(private readonly periodMs: number) {}

  /** Returns a period only if frames have stopped being decoded, as under heavy loss. */
  addFeedback({ acked, lost }: Feedback, nowMs: number): Period | undefined {
    const { totals } = this;
    for (const packet of lost) totals.lostBytes += packet.sizeBytes;
    for (const packet of acked) {
      if (packet.kind === 'video' && packet.frameId > (this.end?.packet.frameId ?? -1)) {
        this.end = { ...totals, packet };
        this.start ??= this.end;
      }
      totals.receivedBytes += packet.sizeBytes;
      if (packet.kind === 'retransmission') {
        totals.resentBytes += packet.sizeBytes;
        this.resend = packet;
      }
      if (packet.arrivalMs - this.lastArrivalMs > SILENCE_MS) this.interrupted = true;
      this.lastArrivalMs = packet.arrivalMs;
    }
    return this.closeAfter(this.periodMs + MAX_OVERTIME_MS, nowMs);
  }

  /** Returns the period that this frame completes, if it does. */
  addDecoded(frame: SentFrame, nowMs: number): Period | undefined {
    // Frames are decoded in order, so each waits for a resend. That wait is not a queue.
    const { resend } = this;
    const heldMs = resend && resend.frameId <= frame.id ? resend.sentMs - frame.lastSentMs : 0;
    const latencyMs = nowMs - frame.captureMs - Math.max(0, heldMs);
    this.leastLatency.add(latencyMs, nowMs);
    this.latencies.push({ atMs: nowMs, latencyMs });
    this.targetsBps.push(frame.targetBps);
    return this.latencies.length < MIN_SAMPLES ? undefined : this.closeAfter(this.periodMs, nowMs);
  }

  private closeAfter(leastMs: number, nowMs: number): Period | undefined {
    const { start, end } = this;
    if (!start || !end || end.packet.sentMs - start.packet.sentMs < leastMs) return undefined;
    const period = this.interrupted ? undefined : this.measure(start, end, nowMs);
    this.start = end;
    this.latencies = [];
    this.targetsBps = [];
    this.interrupted = false;
    return period;
  }

  private measure(start: Mark, end: Mark, nowMs: number): Period {
    const durationMs = end.packet.sentMs - start.packet.sentMs;
    const arrivingMs = Math.max(end.packet.arrivalMs - start.packet.arrivalMs, 1);
    const receivedBytes = end.receivedBytes - start.receivedBytes;
    const sentBytes = receivedBytes + end.lostBytes - start.lostBytes;
    const sentBps = (sentBytes * 8000) / durationMs;
    const lossRatio = 1 - receivedBytes / sentBytes;
    const weight = Math.min(sentBytes / PACKET_BYTES / LOSS_MEMORY_PACKETS, MAX_LOSS_WEIGHT);
    this.recentLossRatio += weight * (lossRatio - this.recentLossRatio);

    const last = this.latencies.at(-1) ?? { atMs: nowMs, latencyMs: end.packet.rttMs };
    const latencies = this.latencies.length > 0 ? this.latencies : [last];
    const targetBps = this.targetsBps.length > 0 ? average(this.targetsBps) : sentBps;
    return {
      fromMs: start.packet.sentMs,
      durationMs,
      sentBps,
      receivedBps: (receivedBytes * 8000) / arrivingMs,
      targetBps,
      resentRatio: (end.resentBytes - start.resentBytes) / sentBytes,
      lossRatio,
      latencies,
      meanLatencyMs: average(latencies.map((sample) => sample.latencyMs)),
      lastLatencyMs: last.latencyMs,
      leastLatencyMs: Math.min(this.leastLatency.value, last.latencyMs),
      lastRttMs: end.packet.rttMs,
      thin: sentBps < THIN_SHARE * targetBps,
      overflowing: Math.min(lossRatio, this.recentLossRatio) > OVERFLOW_LOSS_RATIO,
    };
  }
}

/**
 * A hardware encoder follows its target in rare steps, and until it does a higher target goes
 * untested. The target may lead far enough to bring on the next step, and no further.
 */
export function leadsEncoder(targetBps: number, period: Period, starting: boolean): boolean {
  return targetBps > (starting ? MAX_LEAD.starting : MAX_LEAD.running) * period.targetBps;
}

export function average(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}
