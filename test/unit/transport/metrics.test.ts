import { expect, it } from 'vitest';
import { frameLatencies, percentile, Tally } from '../../../main/contract/metrics';
import type { FrameRecord } from '../../../main/contract/stats';
import { FrameLedger } from '../../../main/transport/frame-ledger';
import { frameOf } from './rig';

it('takes percentiles by nearest rank', () => {
  expect([0, 0.5, 0.95].map((share) => percentile([40, 10, 100, 20], share))).toEqual([
    10, 20, 100,
  ]);
});

it('charges a frame that is not shown the wait for the next', () => {
  const frames = [
    { captureMs: 0, shownMs: 20 },
    { captureMs: 10 },
    { captureMs: 20, shownMs: 150 },
    { captureMs: 30 },
  ];
  expect(frameLatencies(frames, 200)).toEqual([20, 140, 130, 170]);
});

it('sums up shown bytes, distinct frames and stalls', () => {
  const tally = new Tally();
  for (const latencyMs of [20, 100, 250, 30, 101]) {
    tally.addFrame({ fate: latencyMs === 250 ? 'lost' : 'shown', latencyMs, sizeBytes: 125_000 });
  }
  tally.addSample({ paddingBps: 1e6, repairBps: 0 });
  tally.addSample({ paddingBps: 2e6, repairBps: 1e6 });
  expect(tally.stallCount).toBe(2);
  expect(tally.summary('x', 2)).toEqual({
    algorithm: 'x',
    seconds: 2,
    fps: 2,
    videoMbps: 2,
    paddingMbps: 1.5,
    repairMbps: 0.5,
    latencyMs: { p50: 100, p95: 250, p99: 250 },
    stallPct100: 40,
    stallPct200: 20,
  });
});

it('records lost, skipped and superseded frames, and stages that add up', () => {
  const records: FrameRecord[] = [];
  const ledger = new FrameLedger((record) => records.push(record));
  const receive = (id: number, captureIndex: number, captureMs: number, rest = {}) => {
    const frame = frameOf(new Uint8Array(10), captureMs + 5, {
      firstSkippedMs: captureMs,
      ...rest,
    });
    const times = { sentMs: captureMs + 9, completeMs: captureMs + 19 };
    ledger.received({ ...frame, ...times, id, captureIndex, lostPackets: 0 }, times.completeMs);
    ledger.decoded(id, captureMs + 22);
  };
  receive(1, 1, 0);
  ledger.shown(1, 30);
  receive(3, 5, 40, { skipped: 2, firstSkippedMs: 20 });
  receive(4, 6, 50);
  ledger.shown(4, 80);
  expect(records.map(({ fate, captureMs, latencyMs }) => [fate, captureMs, latencyMs])).toEqual([
    ['shown', 0, 30],
    ['lost', 10, 70],
    ['skipped', 20, 60],
    ['skipped', 30, 50],
    ['superseded', 40, 40],
    ['shown', 50, 30],
  ]);
  expect(records[0]!.stagesMs).toEqual({
    capture: 2,
    encode: 3,
    pacer: 4,
    network: 10,
    decode: 3,
    display: 8,
  });
});
