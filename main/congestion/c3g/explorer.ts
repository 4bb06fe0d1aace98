// The search for a higher rate while the link is calm (§IV-B).
import { average, type Period } from './period-meter';

export const MAX_GAIN = 50; // gmax
/** The paper's 10 kbit/s step is for links of about this rate; here it is the same share of any. */
const PAPER_RATE_BPS = 7e6;
/** a to d are the paper's. It gives no e or f: here 1% resent costs 1 ms, and 1% lost 10 ms. */
const WEIGHTS = { mean: 1, deviation: 10, max: 1, queued: 2, resent: 100, lost: 1000 };

export interface Behaviour {
  sentBps: number;
  latenciesMs: readonly number[];
  queuedBytes: number;
  resentRatio: number;
  lossRatio: number;
}

/** Eq. 3 with the terms of §V-B, in ms, kbit and Mbit/s. Lower is better. */
export function rating(of: Behaviour): number {
  const { latenciesMs } = of;
  const meanMs = average(latenciesMs);
  const deviationMs = Math.sqrt(average(latenciesMs.map((ms) => (ms - meanMs) ** 2)));
  const cost =
    WEIGHTS.mean * meanMs +
    WEIGHTS.deviation * deviationMs +
    WEIGHTS.max * Math.max(...latenciesMs) +
    (WEIGHTS.queued * of.queuedBytes * 8) / 1000 +
    WEIGHTS.resent * of.resentRatio +
    WEIGHTS.lost * of.lossRatio;
  return cost / (of.sentBps / 1e6);
}

/** The decision tree: 1 for λ+, 0 for λ=, -1 for λ−. A rate never explored has no rating. */
export function direction(now: number, same?: number, higher?: number): -1 | 0 | 1 {
  if (higher !== undefined && higher > now) return 1;
  if (same === undefined) return higher === undefined ? 1 : 0;
  if (higher === undefined) return same > now ? 1 : 0;
  return same > now ? 0 : -1;
}

export class Explorer {
  /** S: the rating of each rate explored since the last drain, by its number of steps. */
  private readonly states = new Map<number, number>();
  private readonly stepShare: number; // λexp,min / λ
  private periods: Period[] = [];

  constructor(
    public gain: number, // g
    stepBps: number,
    private readonly growth: number,
  ) {
    this.stepShare = stepBps / PAPER_RATE_BPS;
  }

  get stateCount(): number {
    return this.states.size;
  }

  restart(): void {
    this.gain = 1;
    this.periods = [];
    this.states.clear();
  }

  /** Returns the factor for the rate, which is 1 until the exploration period Texp is over. */
  add(period: Period, queuedBytes: number): number {
    const { periods, states } = this;
    if (periods.push(period) < MAX_GAIN - this.gain + 1) return 1;
    this.periods = [];
    const sentBps = average(periods.map((each) => each.sentBps));
    const now = rating({
      sentBps,
      latenciesMs: periods.flatMap((each) => each.latencies.map((sample) => sample.latencyMs)),
      queuedBytes,
      resentRatio: average(periods.map((each) => each.resentRatio)),
      lossRatio: average(periods.map((each) => each.lossRatio)),
    });
    const key = Math.round(Math.log(sentBps) / this.stepShare);
    const sign = direction(now, states.get(key), states.get(key + this.gain));
    states.set(key, now);
    const factor = Math.exp(sign * this.gain * this.stepShare);
    const raised = Math.max(this.gain + 1, Math.round(this.gain * this.growth));
    this.gain = Math.min(Math.max(sign > 0 ? raised : this.gain + sign, 1), MAX_GAIN);
    return factor;
  }
}
