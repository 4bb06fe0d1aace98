// The two rates whose lower one GCC sends at: from delay (section 3.3) and from loss (3.4).
import type { Signal } from './overuse-detector';

export type RateState = 'increase' | 'hold' | 'decrease';

/** The rate may not climb past this multiple of what is received. */
const MAX_LEAD = 1.5;
const LOW_LOSS = 0.02;
const HIGH_LOSS = 0.1;
/** A long silence earns no more growth than this much time does. */
const MAX_GROWTH_MS = 1000;

export interface Steps {
  /** η, for each second. */
  increase: number;
  /** α */
  decrease: number;
}

/** Figure 4. */
export function nextState(state: RateState, signal: Signal): RateState {
  if (signal === 'over-use') return 'decrease';
  return signal === 'under-use' || state === 'decrease' ? 'hold' : 'increase';
}

/** Ar, Eq. 3. Neither the cap turns an increase into a cut, nor α a cut into an increase. */
export function delayBasedBps(
  state: RateState,
  { rateBps, receivedBps, elapsedMs }: { rateBps: number; receivedBps: number; elapsedMs: number },
  steps: Steps,
): number {
  if (state === 'hold') return rateBps;
  if (state === 'decrease') return Math.min(rateBps, steps.decrease * receivedBps);
  return Math.max(rateBps, Math.min(rateBps * growth(steps, elapsedMs), MAX_LEAD * receivedBps));
}

/** As, Eq. 5, after a report that this share of packets was lost. */
export function lossBasedBps(
  lossRatio: number,
  { rateBps, elapsedMs }: { rateBps: number; elapsedMs: number },
  steps: Steps,
): number {
  if (lossRatio > HIGH_LOSS) return rateBps * (1 - 0.5 * lossRatio);
  return lossRatio < LOW_LOSS ? rateBps * growth(steps, elapsedMs) : rateBps;
}

function growth({ increase }: Steps, elapsedMs: number): number {
  return increase ** (Math.min(elapsedMs, MAX_GROWTH_MS) / 1000);
}
