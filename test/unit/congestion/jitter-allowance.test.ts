import { describe, expect, it } from 'vitest';
import { pudica } from '../../../main/congestion/pudica';
import { sqp } from '../../../main/congestion/sqp';
import { constant } from '../../../main/sim/capacity';
import { route } from '../../../main/sim/route';
import { simulate } from '../../../main/sim/simulation';
import { summarize } from '../../../main/sim/summary';

describe.each([sqp, pudica])('$id', (algorithm) => {
  it('keeps its rate under batching that would starve it without the allowance', () => {
    const [without, allowed] = [0, 1].map((jitter) => {
      const link = route(constant(10), { rttMs: 20, batchMs: 15 });
      const flows = [{ algorithm, parameters: { jitter } }];
      return summarize(simulate({ route: link, seconds: 8, flows }).flows[0]!, 4000, 8000)
        .videoMbps;
    });
    expect(without).toBeLessThan(3);
    expect(allowed).toBeGreaterThan(5);
  });

  it('does not take the queues of other flows for jitter', () => {
    const flows = [0, 5, 11].map((startMs) => ({ algorithm, startMs }));
    const result = simulate({ route: route(constant(12), { rttMs: 20 }), seconds: 5, flows });
    const samples = result.flows.flatMap((flow) => flow.samples);
    expect(Math.max(...samples.map((at) => Number(at.controller.jitterMs)))).toBeLessThanOrEqual(1);
  });
});
