// Copa (Arun and Balakrishnan, NSDI 2018) in its default mode. docs/algorithms/vidaptive.md lists
// where this departs from it, and why.
import { PACKET_BYTES, type ControllerContext, type Feedback } from '../controller';
import { WindowedMinimum } from '../windowed-minimum';
import { ArrivalRate } from './arrival-rate';
import { boundWindow, FEEDBACK_ALLOWANCE_MS, windowFor, type CongestionWindow } from './window';

const INITIAL_WINDOW_BYTES = 10 * PACKET_BYTES;
const MAX_DELTA = 0.5;
/** The rate at which the queue aimed at is the one asked for; it is shorter above and longer below. */
const REFERENCE_BPS = 20e6;
const ROUNDS_BEFORE_SPEEDING_UP = 3;
/** The most that the window changes in one RTT outside slow start, as a share of itself. */
const MAX_CHANGE_PER_ROUND = 0.5;
/** A queue this many times the one aimed at, plus a margin, means that the link has slowed. */
const OVERFULL_FACTOR = 2;
const OVERFULL_MARGIN_MS = 6;
/** So does losing this share of a round's packets, on a link with no queue to speak of. */
const OVERFULL_LOSS_RATIO = 0.3;
const MIN_ROUND_PACKETS = 30;

export const copaParameters = {
  queue: {
    label: 'Queue aimed at (0: δ = 0.5)',
    unit: 'ms',
    default: 3,
    min: 0,
    max: 30,
    step: 0.5,
  },
};

export interface CopaOptions {
  /** The queue aimed at; 0 keeps the original δ of 0.5. */
  queueMs: number;
  fastDrain: boolean;
}

export class CopaWindow implements CongestionWindow {
  bytes: number;
  private readonly rtts = new WindowedMinimum(2000);
  private readonly arrivals = new ArrivalRate();
  private slowStart: boolean;
  private delta = MAX_DELTA; // δ
  private queueingMs = 0;
  private velocity = 1; // v
  private direction = 0;
  private roundsInDirection = 0;
  private round: { startMs: number; startBytes: number; acked: number; lost: number };

  constructor(
    private readonly context: ControllerContext,
    private readonly options: CopaOptions,
  ) {
    const { startBps, path, takeover, nowMs } = context;
    this.bytes = takeover ? windowFor(startBps, path.smoothedRttMs) : INITIAL_WINDOW_BYTES;
    this.slowStart = !takeover;
    this.round = { startMs: nowMs, startBytes: this.bytes, acked: 0, lost: 0 };
  }

  onFeedback({ acked, lost }: Feedback, starved: boolean, nowMs: number): void {
    const { path } = this.context;
    this.round.acked += acked.length;
    this.round.lost += lost.length;
    if (acked.length === 0) return;
    let ackedBytes = 0;
    for (const packet of acked) {
      ackedBytes += packet.sizeBytes;
      this.rtts.add(packet.rttMs, nowMs);
    }
    this.arrivals.add(acked);

    const standingMs = this.rtts.since(nowMs - (path.smoothedRttMs + FEEDBACK_ALLOWANCE_MS) / 2);
    this.queueingMs = Math.max(0, standingMs - path.minRttMs);
    const bytesPerMs = this.bytes / (standingMs + FEEDBACK_ALLOWANCE_MS);
    // The square root keeps a faster flow aiming at a shorter queue, which is what shares a link.
    const wantedMs = this.options.queueMs * Math.sqrt(REFERENCE_BPS / (bytesPerMs * 8000));
    this.delta = Math.min(MAX_DELTA, PACKET_BYTES / (bytesPerMs * wantedMs));
    // The current rate is under Copa's target, 1 / (δ · queueing delay), while the queue is under this.
    const aimMs = PACKET_BYTES / (this.delta * bytesPerMs);

    const direction = this.queueingMs <= aimMs ? 1 : -1;
    if (direction < 0) this.slowStart = false;
    if (direction < 0 || !starved) this.move(direction, ackedBytes);
    if (this.queueingMs > OVERFULL_FACTOR * aimMs + OVERFULL_MARGIN_MS) this.drain(aimMs);
    if (nowMs - this.round.startMs >= path.smoothedRttMs + FEEDBACK_ALLOWANCE_MS)
      this.endRound(nowMs);
    this.bytes = boundWindow(this.bytes, this.context);
  }

  inspect(): Record<string, number | string> {
    return { queueMs: this.queueingMs, δ: this.delta, velocity: this.velocity };
  }

  private move(direction: number, ackedBytes: number): void {
    if (direction !== this.direction) this.velocity = 1;
    const perRound = (this.velocity * PACKET_BYTES) / this.delta;
    const share = this.slowStart ? 1 : Math.min(perRound / this.bytes, MAX_CHANGE_PER_ROUND);
    this.bytes += direction * share * ackedBytes;
  }

  /** Copa would take seconds to walk down after a sharp drop; this goes straight to the new rate. */
  private drain(aimMs: number): void {
    if (!this.options.fastDrain) return;
    const fitting = windowFor(this.arrivals.bps, this.context.path.minRttMs + aimMs);
    this.bytes = Math.min(this.bytes, fitting);
  }

  private endRound(nowMs: number): void {
    const { acked, lost, startBytes } = this.round;
    const enough = acked + lost >= MIN_ROUND_PACKETS;
    if (enough && lost > OVERFULL_LOSS_RATIO * (acked + lost)) {
      this.slowStart = false;
      this.drain(0);
    }
    const direction = Math.sign(this.bytes - startBytes);
    this.roundsInDirection = direction === this.direction ? this.roundsInDirection + 1 : 0;
    this.direction = direction;
    const steady = direction !== 0 && this.roundsInDirection >= ROUNDS_BEFORE_SPEEDING_UP;
    const fastest = Math.max(1, (MAX_CHANGE_PER_ROUND * this.bytes * this.delta) / PACKET_BYTES);
    this.velocity = steady ? Math.min(2 * this.velocity, fastest) : 1;
    // Too few packets to judge the loss by are carried into the next round.
    this.round = {
      startMs: nowMs,
      startBytes: this.bytes,
      acked: enough ? 0 : acked,
      lost: enough ? 0 : lost,
    };
  }
}
