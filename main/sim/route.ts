// Both directions between a host and its viewer.
import type { DemoLink } from '../contract/stream';
import { constant, curveOf, type Capacity } from './capacity';
import type { LinkSpec } from './link';

export interface Route {
  /** From the host to the viewer. */
  down: LinkSpec;
  up: LinkSpec;
}

export type RouteOptions = Omit<LinkSpec, 'capacity' | 'delayMs'> & {
  rttMs: number;
  up?: Partial<LinkSpec>;
};

/** Impairs the way down. The way back shares its outages, and is otherwise clear but for `up`. */
export function route(capacity: Capacity, { rttMs, up, ...impairments }: RouteOptions): Route {
  const delayMs = rttMs / 2;
  return {
    down: { capacity, delayMs, ...impairments },
    up: { capacity: constant(Infinity), delayMs, outages: impairments.outages, ...up },
  };
}

/** Where the demo's sliders stand for a route. A varying rate shows as its mean. */
export function slidersOf({ down, up }: Route): DemoLink {
  const meanMbps = Math.round(curveOf(down.capacity).meanBps / 1e5) / 10;
  return {
    rateMbps: Math.min(1000, Math.max(0.2, meanMbps)),
    rttMs: down.delayMs + up.delayMs,
    lossPercent: (down.lossRatio ?? 0) * 100,
  };
}

/** What to `configure` on each link. A varying rate goes on varying until its own slider moves. */
export function sliderChanges(
  before: DemoLink,
  after: DemoLink,
): Record<keyof Route, Partial<LinkSpec>> {
  const delayMs = after.rttMs / 2;
  const rate = after.rateMbps === before.rateMbps ? {} : { capacity: constant(after.rateMbps) };
  return { down: { ...rate, delayMs, lossRatio: after.lossPercent / 100 }, up: { delayMs } };
}
