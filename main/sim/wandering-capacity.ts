import { seededRandom } from '../transport/random';
import type { Capacity } from './capacity';
import { normal } from './normal';

const STEP_MS = 50;
const PERIOD_MS = 120_000;

export interface Wander {
  meanMbps: number;
  /** The standard deviation of the rate's logarithm. */
  spread: number;
  /** How long a swing lasts. */
  memoryMs: number;
  seed: number;
}

/** A made-up radio link: the logarithm of its rate is a random walk that is pulled to its mean. */
export function wanderingCapacity({ meanMbps, spread, memoryMs, seed }: Wander): Capacity {
  const random = seededRandom(seed);
  const kept = Math.exp(-STEP_MS / memoryMs);
  let level = 0;
  const shape = Array.from({ length: PERIOD_MS / STEP_MS }, () => {
    level = kept * level + spread * Math.sqrt(1 - kept * kept) * normal(random);
    return Math.exp(level);
  });
  const scale = (meanMbps * 1e6 * shape.length) / shape.reduce((sum, value) => sum + value);
  return {
    kind: 'series',
    timesMs: shape.map((_, index) => index * STEP_MS),
    bps: shape.map((value) => value * scale),
    periodMs: PERIOD_MS,
  };
}
