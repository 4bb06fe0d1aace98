// The four links of the comparison. Each starts with the warm-up, which is not measured.
// They are stated here, apart from the product's presets, so that those may change freely.
import { constant, steps, type Capacity } from '../../main/sim/capacity';
import { route, type Route, type RouteOptions } from '../../main/sim/route';
import { readTraceFile } from '../../main/store/trace-file';
import type { LinkName, Options } from './options';

export const STEP_SECONDS = 4;
/** Five runs with consecutive seeds spread over the whole trace. */
const TRACE_PARTS = 5;

const HOME = { rttMs: 20, queue: { packets: 200 } };

/** 20 Mbit/s, 20 ms RTT. */
export const homeRoute = (impairments: Partial<RouteOptions> = {}) =>
  route(constant(20), { ...HOME, ...impairments });

function startingAtPart(trace: Capacity, part: number): Capacity {
  if (trace.kind !== 'opportunities') throw new Error('The LTE link needs a Mahimahi trace');
  const periodMs = trace.timesMs.at(-1)!;
  const startMs = Math.floor((periodMs * (part % TRACE_PARTS)) / TRACE_PARTS);
  const timesMs = trace.timesMs.map((atMs) => atMs - startMs + (atMs > startMs ? 0 : periodMs));
  // The last time is the period, which the turn must not shorten.
  timesMs.sort((a, b) => a - b)[timesMs.length - 1] = periodMs;
  return { kind: 'opportunities', timesMs };
}

export async function routeOf(link: LinkName, options: Options, seed: number): Promise<Route> {
  switch (link) {
    case 'lan':
      return route(constant(300), { rttMs: 2, queue: { packets: 1000 } });
    case 'drop': {
      const before = options.warmup + STEP_SECONDS;
      return route(steps([before, 20], [STEP_SECONDS, 5], [STEP_SECONDS + 2, 20]), HOME);
    }
    case 'lossy':
      return homeRoute({ lossRatio: 0.02 });
    case 'lte': {
      const trace = startingAtPart(await readTraceFile(options.trace), seed - 1);
      return route(trace, { rttMs: 20, queue: { packets: 1000 } });
    }
  }
}
