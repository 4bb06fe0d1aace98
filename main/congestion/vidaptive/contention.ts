import { windowFor } from './window';

/** Of the rate that the link gave before. Alone on that link, such a stream builds no queue. */
const HELD_SHARE = 1 / 3;
const PEAK_MEMORY_MS = 60_000;
/** RTTmin has been raised this often, with no return to the old RTT: one rise is only a new route. */
const RISES_UNTIL_CONTESTED = 3;
const RISE_MEMORY_MS = 15_000;
/** Past this queue or this loss, the held rate may itself be too much for the link, and gives way. */
const MAX_QUEUE_MS = 250;
const MAX_LOSS_RATIO = 0.05;
const BACK_OFF = 0.7;

/**
 * A download fills the queue whatever we do, and a window that yields to delay ends with nothing.
 * So once backing off has failed three times to shorten the queue, a part of the earlier rate is kept.
 */
export class Contention {
  private peakBps = 0;
  private peakMs = 0;
  private contest:
    { quietRttMs: number; rises: number; lastRiseMs: number; heldBps: number } | undefined;

  get heldBps(): number {
    const { contest } = this;
    return contest && contest.rises >= RISES_UNTIL_CONTESTED ? contest.heldBps : 0;
  }

  floorBytes(rttMs: number): number {
    return windowFor(this.heldBps, Math.min(rttMs, (this.contest?.quietRttMs ?? 0) + MAX_QUEUE_MS));
  }

  /** `rttMs` was the standing RTT; up to `slackMs` more than the old one counts as a return to it. */
  observe(rateBps: number, rttMs: number, slackMs: number, nowMs: number): void {
    const { contest } = this;
    if (!contest) {
      this.peakBps = Math.max(
        rateBps,
        this.peakBps * Math.exp((this.peakMs - nowMs) / PEAK_MEMORY_MS),
      );
      this.peakMs = nowMs;
    } else if (
      rttMs <= contest.quietRttMs + slackMs ||
      nowMs - contest.lastRiseMs > RISE_MEMORY_MS
    ) {
      this.contest = undefined;
    }
  }

  noteRise(fromRttMs: number, nowMs: number): void {
    const heldBps = HELD_SHARE * this.peakBps;
    this.contest ??= { quietRttMs: fromRttMs, rises: 0, lastRiseMs: nowMs, heldBps };
    this.contest.rises++;
    this.contest.lastRiseMs = nowMs;
  }

  /** Once a round. */
  review(rttMs: number, lossRatio: number): void {
    const { contest } = this;
    if (contest && (rttMs > contest.quietRttMs + MAX_QUEUE_MS || lossRatio > MAX_LOSS_RATIO)) {
      contest.heldBps *= BACK_OFF;
    }
  }
}
