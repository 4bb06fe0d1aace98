// Expected values are worked out by hand from the paper's equations.
import { describe, expect, it } from 'vitest';
import { sampleBps, sqp, updatedBps } from '../../../main/congestion/sqp';
import { constant } from '../../../main/sim/capacity';
import { route } from '../../../main/sim/route';
import { simulate } from '../../../main/sim/simulation';
import { summarize } from '../../../main/sim/summary';
import { FrameFeeder } from './frame-feeder';

const full = { sizeBytes: 30_000, fullSizeBytes: 30_000, waitMs: 0, spreadMs: 12, lossRatio: 0 };

describe('the sample', () => {
  it('is the rate of arrival, less any queue (Eq. 1)', () => {
    expect(sampleBps(full)).toBeCloseTo(20e6); // 240 kbit in 12 ms
    expect(sampleBps({ ...full, waitMs: 4 })).toBeCloseTo(15e6); // in 16 ms
  });

  it('stretches a small frame to full size (Eq. 2)', () => {
    // γ = 4: 240 kbit / (7 + 3·3 ms). Uncorrected, 60 kbit / 7 ms would be 8.6 Mbit/s.
    expect(sampleBps({ ...full, sizeBytes: 7500, waitMs: 4, spreadMs: 3 })).toBeCloseTo(15e6);
  });

  it('does not shrink a frame that overshot', () => {
    expect(sampleBps({ ...full, fullSizeBytes: 10_000, waitMs: 4 })).toBeCloseTo(15e6);
  });

  it('falls by the share lost', () => {
    expect(sampleBps({ ...full, lossRatio: 0.1 })).toBeCloseTo(18e6);
  });
});

describe('the update (Eq. 4)', () => {
  it.each([
    [10e6, 20e6, 10_240_000], // 320k · (0.25·1 + 0.5)
    [10e6, 5e6, 9_640_000], // 320k · (0.25·−0.5 − 1)
    [10e6, 10e6, 10e6],
  ])('takes %d towards %d to %d', (estimate, aim, expected) => {
    expect(updatedBps(estimate, aim, 320e3)).toBeCloseTo(expected);
  });

  it('never passes the sample', () => {
    expect(updatedBps(10e6, 1e5, 320e3)).toBe(1e5);
    expect(updatedBps(2e5, 3e5, 320e3)).toBe(3e5);
  });
});

describe('the controller', () => {
  const start = (overrides = {}) => new FrameFeeder(sqp, 10e6, { jitter: 0, ...overrides });
  const state = (feeder: FrameFeeder) => feeder.controller.inspect();
  const train = { packets: 25, gapMs: 0.5 }; // 16 Mbit/s

  it('scales the sample by T, and paces at m times the estimate', () => {
    const feeder = start();
    feeder.feed(train);
    // T·S/B = 1.44, so B grows by 320k · (0.11 + 0.30556).
    expect(state(feeder).sampleMbps).toBeCloseTo(16);
    expect(feeder.controller.decide(20).pacingBps).toBeCloseTo(2 * 10_132_978, -1);
  });

  it('holds the bitrate until the estimate has left the band', () => {
    const feeder = start();
    feeder.feed(train);
    expect(feeder.targetBps).toBe(10e6);
    feeder.feed(train);
    // T·S/B = 1.4211 adds 320k · (0.10528 + 0.29632), which makes 2.6% in all.
    expect(feeder.targetBps).toBeCloseTo(10_261_490, -1);
  });

  it.each([
    [50, 5],
    [100, 10],
  ])('with an srtt of %d ms, counts a standing queue for %d frames', (smoothedRttMs, frames) => {
    const feeder = start();
    feeder.path.smoothedRttMs = smoothedRttMs;
    feeder.feed(train);
    feeder.repeat(frames, { ...train, waitMs: 8 });
    expect(state(feeder).queueMs).toBeCloseTo(8);
    feeder.feed({ ...train, waitMs: 8 });
    expect(state(feeder).queueMs).toBe(0);
  });

  it('samples no more than the pacing rate', () => {
    const feeder = start();
    feeder.feed({ packets: 25, gapMs: 0 });
    expect(state(feeder).sampleMbps).toBe(20);
  });

  it('climbs from a rate at which a frame is one packet', () => {
    const flows = [{ algorithm: sqp, startBps: 1.6e5 }];
    const [flow] = simulate({ route: route(constant(5), { rttMs: 20 }), seconds: 3, flows }).flows;
    expect(summarize(flow!, 2000, 3000).linkUsePct).toBeGreaterThan(70);
  });
});
