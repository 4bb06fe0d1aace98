// Sections 5.2 to 5.4 and appendix C of the Vidaptive paper. Its bitrates and tails belong to its
// own fifteen traces and twenty videos, so on cellular traces it is the ratios that are compared.
import { copa } from '../../../main/congestion/copa';
import { gcc } from '../../../main/congestion/gcc';
import { vidaptive, vidaptiveRocc } from '../../../main/congestion/vidaptive';
import { percentile } from '../../../main/contract/metrics';
import { steps, type Capacity } from '../../../main/sim/capacity';
import { route } from '../../../main/sim/route';
import type { FlowResult, FlowSpec } from '../../../main/sim/scenario';
import { simulate } from '../../../main/sim/simulation';
import { mean, wireBps } from '../../../main/sim/summary';
import { claim, higherIsBetter, lowerIsBetter, shown, type Figure, type Row } from './row';

type Traces = ReadonlyMap<string, Capacity>;

// Section 2.1: VP8 takes 2 s to follow a higher target and 1 s a lower; three time constants each.
const VP8 = { fill: 1, riseMs: 667, fallMs: 333, sizeNoise: 0.2 };
/** The quality end of the slider is the paper's P of one frame interval. */
const PAPER: FlowSpec = {
  algorithm: vidaptive,
  fps: 30,
  maxVideoBps: 12e6,
  startBps: 3e5,
  quality: 1,
  padding: 'always',
  encoder: VP8,
};

const run = (capacity: Capacity, flow: Partial<FlowSpec>) =>
  simulate({ route: route(capacity, { rttMs: 50 }), seconds: 120, flows: [{ ...PAPER, ...flow }] })
    .flows[0]!;

const measured = new Map<string, ReturnType<typeof pooled>>();

function onTraces(traces: Traces, flow: Partial<FlowSpec> = {}) {
  const key = JSON.stringify({ ...flow, algorithm: flow.algorithm?.id });
  if (!measured.has(key))
    measured.set(key, pooled([...traces.values()].map((trace) => run(trace, flow))));
  return measured.get(key)!;
}

/** The paper's headline pools all frames; its ablation takes the mean of each trace's p95. */
function pooled(flows: FlowResult[]) {
  const latencies = flows.flatMap(({ frames }) => frames.map(({ latencyMs }) => latencyMs));
  return {
    mbps: mean(flows.map(({ summary }) => summary.videoMbps)),
    usePct: mean(flows.map(({ summary }) => summary.linkUsePct)),
    p50: percentile(latencies, 0.5),
    p95: percentile(latencies, 0.95),
    meanP95: mean(flows.map(({ summary }) => summary.latencyMs.p95)),
  };
}

const against = (one: number, other: number, unit: string) =>
  `${shown(one)} against ${shown(other, unit)}`;
const detailed = (figure: Figure, published: string, ours: string): Figure => ({
  ...figure,
  published: `${figure.published} (${published})`,
  ours: `${figure.ours} (${ours})`,
});

function againstGcc(traces: Traces, flow: Partial<FlowSpec>, paper: { p50: number; p95: number }) {
  const [ours, base] = [onTraces(traces, flow), onTraces(traces, { algorithm: gcc })];
  const cut = (p95: number, gccP95: number) => 100 * (1 - p95 / gccP95);
  return [
    detailed(
      higherIsBetter("Video bitrate over GCC's", 1.5, ours.mbps / base.mbps, 'x'),
      'about 2 Mbit/s',
      against(ours.mbps, base.mbps, 'Mbit/s'),
    ),
    detailed(
      higherIsBetter(
        "p95 latency under GCC's",
        Math.round(cut(paper.p95, 3941)),
        cut(ours.p95, base.p95),
        '%',
      ),
      against(paper.p95, 3941, 'ms'),
      against(ours.p95, base.p95, 'ms'),
    ),
    detailed(
      lowerIsBetter('Median latency', paper.p50, ours.p50, 'ms'),
      'GCC 48 ms',
      `GCC ${shown(base.p50, 'ms')}`,
    ),
  ];
}

/** From the step up at 80 s until half a second carries 90% of the link's rate. */
function secondsToRecover(flow: FlowResult) {
  for (let atMs = 80_500; atMs <= 120_000; atMs += 100) {
    if (wireBps(flow, atMs - 500, atMs) >= 0.9 * 5e6) return atMs / 1000 - 80;
  }
  return Infinity;
}

const CELLULAR = 'Cellular traces; 50 ms RTT; 30 fps; 12 Mbit/s cap; deep queue; 2 min';

export const rows: Row[] = [
  {
    setting: CELLULAR,
    needsTraces: true,
    run: (traces) => againstGcc(traces, {}, { p50: 65, p95: 1695 }),
  },
  {
    setting: 'The same, over RoCC',
    needsTraces: true,
    run: (traces) => againstGcc(traces, { algorithm: vidaptiveRocc }, { p50: 77, p95: 1900 }),
  },
  {
    setting: 'The same, with one part off',
    needsTraces: true,
    run(traces) {
      const whole = onTraces(traces);
      const unpadded = onTraces(traces, { parameters: { dummyPackets: 0 } });
      const unpaused = onTraces(traces, { parameters: { encoderPause: 0 } });
      const plain = onTraces(traces, { algorithm: copa });
      return [
        detailed(
          higherIsBetter(
            'Bitrate with padding, over without',
            2 / 1.4,
            whole.mbps / unpadded.mbps,
            'x',
          ),
          against(2, 1.4, 'Mbit/s'),
          against(whole.mbps, unpadded.mbps, 'Mbit/s'),
        ),
        detailed(
          higherIsBetter(
            'p95 with no pause, over with it',
            6087 / 1894,
            unpaused.meanP95 / whole.meanP95,
            'x',
          ),
          against(6087, 1894, 'ms'),
          against(unpaused.meanP95, whole.meanP95, 'ms'),
        ),
        detailed(
          higherIsBetter(
            "Plain Copa's p95 over Vidaptive's",
            9000 / 1894,
            plain.meanP95 / whole.meanP95,
            'x',
          ),
          against(9000, 1894, 'ms'),
          against(plain.meanP95, whole.meanP95, 'ms'),
        ),
      ];
    },
  },
  {
    setting: '5, 2, 5 Mbit/s, 40 s each',
    quick: true,
    run() {
      const capacity = steps([40, 5], [40, 2], [40, 5]);
      const padded = secondsToRecover(run(capacity, {}));
      const unpadded = secondsToRecover(run(capacity, { parameters: { dummyPackets: 0 } }));
      return [
        lowerIsBetter('Back at the link rate in', 2, padded, 's'),
        lowerIsBetter('Without padding', 6, unpadded, 's'),
        higherIsBetter('Padding makes it quicker by', 3, unpadded / padded, 'x'),
      ];
    },
  },
  {
    setting: 'Cellular traces; P of 13, 23 and 33 ms',
    needsTraces: true,
    run(traces) {
      const swept = [{ quality: 0 }, { quality: 0.5 }, {}].map((flow) => onTraces(traces, flow));
      const rises = (name: string, values: number[], unit: string) =>
        claim(
          name,
          'rises with P',
          `${values.map((value) => shown(value)).join(', ')} ${unit}`,
          values.every((value, index) => index === 0 || value > values[index - 1]!),
        );
      const uses = swept.map(({ usePct }) => usePct);
      return [
        rises(
          'Video bitrate',
          swept.map(({ mbps }) => mbps),
          'Mbit/s',
        ),
        rises(
          'p95 latency',
          swept.map(({ meanP95 }) => meanP95),
          'ms',
        ),
        claim(
          'Link use',
          'stays the same',
          uses.map((use) => shown(use, '%')).join(', '),
          Math.max(...uses) <= 1.15 * Math.min(...uses),
        ),
      ];
    },
  },
];
