// Expected values are worked out by hand from the paper's equations.
import { describe, expect, it } from 'vitest';
import { bbr, exceedsPipe } from '../../../main/congestion/bbr';
import { c3g } from '../../../main/congestion/c3g';
import { CongestionDetector } from '../../../main/congestion/c3g/congestion-detector';
import {
  extrapolatedLatencyMs,
  planDrain,
  queuedLatencyMs,
} from '../../../main/congestion/c3g/drain';
import { direction, Explorer, rating } from '../../../main/congestion/c3g/explorer';
import type { Period } from '../../../main/congestion/c3g/period-meter';
import { constant } from '../../../main/sim/capacity';
import { route } from '../../../main/sim/route';
import { simulate } from '../../../main/sim/simulation';
import { summarize } from '../../../main/sim/summary';
import { FrameFeeder } from './frame-feeder';

const period = (sentMbps: number, receivedMbps: number, ...latenciesMs: number[]): Period => ({
  fromMs: 0,
  durationMs: 100,
  sentBps: sentMbps * 1e6,
  receivedBps: receivedMbps * 1e6,
  targetBps: sentMbps * 1e6,
  resentRatio: 0,
  lossRatio: 0,
  latencies: latenciesMs.map((latencyMs, at) => ({ atMs: at * 33, latencyMs })),
  meanLatencyMs: latenciesMs.reduce((sum, ms) => sum + ms) / latenciesMs.length,
  lastLatencyMs: latenciesMs.at(-1)!,
  leastLatencyMs: 20,
  lastRttMs: 20,
  thin: false,
  overflowing: false,
});

describe('detection (Eq. 1)', () => {
  const after = (...periods: Period[]) => {
    const detector = new CongestionDetector();
    for (const each of [period(10, 10, 40), ...periods]) detector.add(each);
    return detector;
  };

  it('needs both queued data and a rising latency', () => {
    expect(after(period(10, 8, 60)).congested).toBe(true);
    expect(after(period(10, 8, 40)).congested).toBe(false);
    expect(after(period(10, 10, 60)).congested).toBe(false);
  });

  it('ignores a difference no larger than one seen at a steady latency (ε)', () => {
    expect(after(period(10, 9, 40), period(10, 9.2, 60)).congested).toBe(false);
    expect(after(period(10, 9, 40), period(10, 8.8, 60)).congested).toBe(true);
  });

  it('sums λ − µ from the onset, and starts again once things ease', () => {
    const building = [period(10, 8, 60), period(10, 7, 110)];
    expect(after(...building).queuedBytes).toBeCloseTo(62_500); // (2 + 3) Mbit/s for 0.1 s
    expect(after(...building, period(6, 7, 125, 115)).queuedBytes).toBe(0);
  });
});

describe('draining', () => {
  it('predicts by a fitted line, and by the queued data', () => {
    const samples = [40, 55, 60].map((latencyMs, at) => ({ atMs: at * 10, latencyMs }));
    expect(extrapolatedLatencyMs(samples, 50)).toBeCloseTo(91.667); // mean 51.667, slope 1
    expect(queuedLatencyMs(60, 50_000, 8e6)).toBeCloseTo(110);
  });

  const backlog = { queuedBytes: 25_000, receivedBps: 8e6, resentRatio: 0 };

  it('empties the queue in one period if it can (Eq. 2), leaving room for resends', () => {
    expect(planDrain(backlog, 100, 1e6)).toEqual({ rateBps: 6e6, forMs: 100 });
    expect(planDrain({ ...backlog, resentRatio: 0.25 }, 100, 1e6).rateBps).toBeCloseTo(4e6);
  });

  it('otherwise stays at vmin for Tdrain', () => {
    const deep = { ...backlog, queuedBytes: 350_000 }; // 2.8 Mbit at 7 Mbit/s
    expect(planDrain(deep, 100, 1e6)).toEqual({ rateBps: 1e6, forMs: 400 });
    expect(planDrain(deep, 100, 9e6).forMs).toBe(2000);
  });

  it('drains when a threshold is predicted, then resumes at µ', () => {
    const feeder = new FrameFeeder(c3g, 10e6, { resume: 100 }, true);
    feeder.repeat(7, { packets: 25, gapMs: 0.4 });
    // Frames now take 40 ms each: µ is 5 Mbit/s, and three frames queue 300 kbit.
    for (const waitMs of [20, 40, 60]) {
      expect(feeder.targetBps).toBe(10e6);
      feeder.feed({ packets: 25, gapMs: 1.6, waitMs, latencyMs: 30 + waitMs });
    }
    expect(feeder.targetBps).toBeCloseTo(1.25e6);
    // 300 kbit / (5 − 1.25) Mbit/s = 80 ms.
    expect(feeder.controller.decide(feeder.nowMs + 79).targetBps).toBeCloseTo(1.25e6);
    expect(feeder.controller.decide(feeder.nowMs + 81).targetBps).toBeCloseTo(5e6);
  });

  it('asks the encoder for more when it delivers less than asked (§V-C)', () => {
    const feeder = new FrameFeeder(c3g, 12.5e6, { resume: 100 }, true);
    feeder.repeat(145, { packets: 25, gapMs: 0.4 });
    for (const waitMs of [20, 40, 60])
      feeder.feed({ packets: 25, gapMs: 1.6, waitMs, latencyMs: 30 + waitMs });
    expect(feeder.controller.decide(feeder.nowMs + 500).targetBps / 1e6).toBeCloseTo(5 / 0.8, 1);
  });

  it('keeps its rate through the pauses of a Wi-Fi scan', () => {
    const link = route(constant(20), { rttMs: 8, pauses: { everyMs: 2000, forMs: 80 } });
    const flows = [{ algorithm: c3g, maxVideoBps: 6e6 }];
    const [flow] = simulate({ route: link, seconds: 12, flows }).flows;
    expect(summarize(flow!, 10_500, 11_500).videoMbps).toBeGreaterThan(4.8);
  });

  it('answers to a slow decoder on a fast link', () => {
    const flows = [{ algorithm: c3g, decoder: { decodeMs: 4, decodeMsPerMbit: 150 } }];
    const [flow] = simulate({
      route: route(constant(100), { rttMs: 10 }),
      seconds: 10,
      flows,
    }).flows;
    // The decoder keeps up to 5 Mbit/s.
    const { videoMbps, latencyMs } = summarize(flow!, 4000, 9500);
    expect(videoMbps).toBeGreaterThan(2);
    expect(latencyMs.p95).toBeLessThan(100);
  });
});

describe('exploration', () => {
  it('rates a period by Eq. 3, with resends and losses', () => {
    const behaviour = {
      sentBps: 5e6,
      latenciesMs: [40, 60],
      queuedBytes: 1000,
      resentRatio: 0,
      lossRatio: 0,
    };
    expect(rating(behaviour)).toBeCloseTo((50 + 10 * 10 + 60 + 2 * 8) / 5);
    expect(rating({ ...behaviour, resentRatio: 0.04, lossRatio: 0.02 })).toBeCloseTo(50);
  });

  it.each([
    ['A.a', undefined, undefined, 1],
    ['A.b, better now', undefined, 12, 1],
    ['A.b, worse now', undefined, 8, 0],
    ['B.a, better now', 12, undefined, 1],
    ['B.a, worse now', 8, undefined, 0],
    ['B.b.1', 8, 12, 1],
    ['B.b.2, better now', 12, 8, 0],
    ['B.b.2, worse now', 8, 8, -1],
  ])('follows the tree at %s', (_, same, higher, expected) => {
    expect(direction(10, same, higher)).toBe(expected);
  });

  it('waits gmax − g + 1 periods, and then steps by g times 10 kbit/s', () => {
    const explorer = new Explorer(48, 10_000, 1);
    const factors = [1, 2, 3].map(() => explorer.add(period(7, 7, 40), 0));
    expect(factors.slice(0, 2)).toEqual([1, 1]);
    expect(7e6 * Math.log(factors[2]!)).toBeCloseTo(480_000);
    expect(explorer.gain).toBe(49);
  });

  it('holds at a rate that behaved better before', () => {
    const explorer = new Explorer(50, 10_000, 1);
    expect(explorer.add(period(7, 7, 40), 0)).toBeGreaterThan(1);
    expect(explorer.add(period(7, 7, 70), 0)).toBe(1);
  });
});

describe('BBR', () => {
  it('is congested when a second of λ − µ is more than µ·RTprop', () => {
    expect(exceedsPipe(10.4e6, 10e6, 50)).toBe(false);
    expect(exceedsPipe(10.6e6, 10e6, 50)).toBe(true);
  });

  it('doubles, halves, holds for six iterations, probes by 1.25 and backs off by 0.75', () => {
    const feeder = new FrameFeeder(bbr, 4e6, { periodMs: 100 });
    /** Five frames, over which the queue grows by this much. */
    const iterate = (growthMs = 0) => {
      const packets = Math.round(feeder.targetBps / 4e5);
      for (const at of [1, 2, 3, 4, 5]) {
        const waitMs = (growthMs * at) / 5;
        feeder.feed({ packets, gapMs: 0.1, waitMs, latencyMs: 30 + waitMs });
      }
      return feeder.targetBps / 1e6;
    };
    feeder.feed({ packets: 10, gapMs: 0.1 });
    const growthsMs = [0, 0, 30, 0, 0, 0, 0, 0, 0, 0, 30];
    expect(growthsMs.map(iterate)).toEqual([8, 16, 8, 8, 8, 8, 8, 8, 10, 12.5, 9.375]);
  });
});
