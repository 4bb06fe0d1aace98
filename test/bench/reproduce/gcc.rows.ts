// Sections 4.2, 6.1 and 6.2 of the GCC paper. Like its tables, each figure is a mean of runs.
import { gcc } from '../../../main/congestion/gcc';
import { percentile } from '../../../main/contract/metrics';
import { constant, steps, type Capacity } from '../../../main/sim/capacity';
import { route } from '../../../main/sim/route';
import type { FlowResult, FlowSpec, Scenario } from '../../../main/sim/scenario';
import { simulate } from '../../../main/sim/simulation';
import { between, fairness, mean, summarize, wireBps } from '../../../main/sim/summary';
import { claim, higherIsBetter, lowerIsBetter, shown, type Row } from './row';

const SEEDS = [1, 2, 3];

// The paper's Chromium started at 300 kbit/s, and its VP8 met the target on average.
const call: FlowSpec = {
  algorithm: gcc,
  fps: 30,
  maxVideoBps: 2e6,
  startBps: 3e5,
  encoder: { fill: 1 },
};

const runs = (capacity: Capacity, queueMs: number, rest: Omit<Scenario, 'route'>) =>
  SEEDS.map((seed) =>
    simulate({ route: route(capacity, { rttMs: 50, queue: { ms: queueMs } }), seed, ...rest }),
  );

const queueingMs = (flow: FlowResult, share: number) =>
  percentile(
    flow.samples.map(({ queueMs }) => queueMs.mean),
    share,
  );

/** From the step up at 50 s until a second of video is within a tenth of the cap. */
function climbSeconds(flow: FlowResult) {
  for (let atMs = 51_000; atMs <= 100_000; atMs += 500) {
    if (summarize(flow, atMs - 1000, atMs).videoMbps >= 1.8) return atMs / 1000 - 50;
  }
  return Infinity;
}

function shareBesideCubic(adaptive: number) {
  const results = runs(constant(1), 350, {
    seconds: 200,
    flows: [{ ...call, parameters: { adaptive } }],
    cubic: [{ startMs: 30_000 }],
  });
  return mean(results.map(({ flows }) => wireBps(flows[0]!, 80_000) / 1e4));
}

export const rows: Row[] = [
  {
    setting: '1, 2.5, 0.5, 1 Mbit/s, 50 s each; 50 ms RTT; 300 ms queue; 2 Mbit/s cap',
    quick: true,
    run() {
      const capacity = steps([50, 1], [50, 2.5], [50, 0.5], [50, 1]);
      const flows = runs(capacity, 300, { seconds: 200, flows: [call] }).map(
        (run) => run.flows[0]!,
      );
      const over = (figure: (flow: FlowResult) => number) => mean(flows.map(figure));
      return [
        higherIsBetter(
          'Link use',
          84,
          over((flow) => flow.summary.linkUsePct),
          '%',
        ),
        lowerIsBetter(
          'Queueing, p50',
          20,
          over((flow) => queueingMs(flow, 0.5)),
          'ms',
        ),
        lowerIsBetter(
          'Queueing, p95',
          195,
          over((flow) => queueingMs(flow, 0.95)),
          'ms',
        ),
        lowerIsBetter('Time to climb', 25, over(climbSeconds), 's'),
      ];
    },
  },
  {
    setting: 'Three flows 30 s apart on 3 Mbit/s',
    run() {
      const results = runs(constant(3), 300, {
        seconds: 200,
        flows: [0, 30_000, 60_000].map((startMs) => ({ ...call, startMs })),
      });
      const shares = results.map(({ flows }) => flows.map((flow) => wireBps(flow, 60_000)));
      const samples = results.flatMap(({ flows }) =>
        flows.flatMap((flow) => between(flow.samples, 60_000, Infinity)),
      );
      const dropped = samples.reduce((sum, sample) => sum + sample.droppedPackets, 0);
      return [
        higherIsBetter('Link use', 86, mean(shares.flat()) / 1e4, '%'),
        higherIsBetter("Jain's index", 0.93, mean(shares.map(fairness))),
        lowerIsBetter('Packets lost', 0, dropped),
      ];
    },
  },
  {
    setting: 'Beside one Cubic flow; 1 Mbit/s; 350 ms queue',
    run() {
      const [fixed, adaptive] = [shareBesideCubic(0), shareBesideCubic(1)];
      return [
        claim(
          'Share with a fixed threshold',
          'starved (taken as under 25%)',
          shown(fixed, '%'),
          fixed < 25,
        ),
        claim(
          'Share with the adaptive one',
          'fair (taken as 50%)',
          shown(adaptive, '%'),
          adaptive >= 42.5,
        ),
      ];
    },
  },
];
