// Each fault is made in the simulator, and the log has to name it.
import { describe, expect, it } from 'vitest';
import { requireAlgorithm } from '../../../main/congestion/registry';
import type { StallCause } from '../../../main/contract/log-analysis';
import { Tally } from '../../../main/contract/metrics';
import { constant, steps } from '../../../main/sim/capacity';
import { route, type Route } from '../../../main/sim/route';
import type { FlowSpec } from '../../../main/sim/scenario';
import { useScratch } from './scratch';
import { logText, simulatedFlow } from './sessions';

const { analyse } = useScratch();
const clear = route(constant(20), { rttMs: 20 });
const steady = { algorithm: requireAlgorithm('fixed'), maxVideoBps: 4e6 };
const dip = steps([2, 10], [1, 1], [3, 10]);

describe('a stall', () => {
  it.each<[StallCause, string, Route, Partial<FlowSpec>]>([
    ['link', 'a drop in rate', route(dip, { rttMs: 20 }), {}],
    ['link', 'a queue that overflows', route(dip, { rttMs: 20, queue: { packets: 30 } }), steady],
    [
      'link',
      'Wi-Fi pauses',
      route(constant(10), { rttMs: 20, pauses: { everyMs: 1500, forMs: 200 } }),
      {},
    ],
    [
      'loss',
      'bursts of loss',
      route(constant(20), { rttMs: 100, lossRatio: 0.02, lossBurstPackets: 8 }),
      steady,
    ],
    [
      'loss',
      'a blackout',
      route(constant(20), { rttMs: 20, outages: [{ atMs: 2000, forMs: 300 }] }),
      steady,
    ],
    ['encoder', 'a slow encoder', clear, { ...steady, encoder: { encodeMs: 110 } }],
    ['decoder', 'a slow decoder', clear, { ...steady, decoder: { decodeMs: 25 } }],
  ])('is put down to %s after %s', async (cause, _, link, flow) => {
    const { stalls } = await analyse(
      logText(simulatedFlow(link, 4, { maxVideoBps: 12e6, ...flow })),
    );
    expect(stalls.length).toBeGreaterThan(0);
    expect(new Set(stalls.map((stall) => stall.cause))).toEqual(new Set([cause]));
  });

  it('is counted as the overlay counts it, and is written to the log as it is read', async () => {
    const link = route(constant(10), { rttMs: 20, pauses: { everyMs: 1000, forMs: 200 } });
    const flow = simulatedFlow(link, 5);
    const tally = new Tally();
    for (const frame of flow.frames) tally.addFrame(frame);
    const text = logText(flow);
    const written = text.split('\n').filter((line) => line.includes('"stall"'));

    const { stalls } = await analyse(text);
    expect(stalls).toHaveLength(tally.stallCount);
    expect(written.map((line) => JSON.parse(line))).toMatchObject(stalls);
  });

  it('is not found on a clear link', async () => {
    expect((await analyse(logText(simulatedFlow(clear, 3, steady)))).stalls).toEqual([]);
  });
});
