import type { Limits } from './controller';

export function withinLimits(rateBps: number, { minBps, maxBps }: Limits): number {
  return Math.min(Math.max(rateBps, minBps), maxBps);
}
