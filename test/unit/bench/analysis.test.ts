import { describe, expect, it } from 'vitest';
import { keyLatencies, matchFrames, screenFigures } from '../../bench/analysis/latency';
import { lumaPsnr } from '../../bench/analysis/psnr';
import { timeToFreshPicture, timeToLowLatency, timeToRate } from '../../bench/analysis/recovery';
import { holds, ratio, spreadOf } from '../../bench/analysis/verdict';
import { hash } from '../../bench/rig/game-scene';
import { fill, rgb } from '../../bench/rig/picture';
import { Traffic } from '../../network/traffic';

/** Frame n is painted at 10n ms, for a second. */
const painted = Array.from({ length: 100 }, (_, frame) => ({ frame, atMs: frame * 10 }));

function stream(isShown: (frame: number) => boolean) {
  const shown = painted
    .filter(({ frame }) => isShown(frame))
    .map(({ frame, atMs }) => ({ frame, atMs: atMs + 30 }));
  return { shown, frames: matchFrames(painted, shown, 2000) };
}

describe('screen figures', () => {
  it('charge a dropped frame the wait for the next', () => {
    const { frames, shown } = stream((frame) => frame % 2 === 1);
    expect(screenFigures(frames, shown, 100, 900)).toEqual({
      fps: 50,
      latencyMs: { p50: 30, p95: 40, p99: 40 },
      stallPct100: 0,
      stallPct200: 0,
    });
  });

  it('count a stream that died as stalled, and as never recovered', () => {
    const { frames, shown } = stream((frame) => frame < 50);
    expect(screenFigures(frames, shown, 0, 1000).stallPct200).toBe(50);
    expect(timeToFreshPicture(frames, 600)).toBe(Infinity);
    expect(timeToLowLatency(frames, 600, 1000)).toBe(Infinity);
  });
});

describe('recovery', () => {
  const { frames } = stream((frame) => frame < 20 || (frame >= 40 && frame < 50) || frame >= 70);

  it('of latency is after the last slow frame, not at the first quick one', () => {
    expect(timeToLowLatency(frames, 200, 1000)).toBe(430);
    expect(timeToLowLatency(frames, 700, 1000)).toBe(0);
  });

  it('of the picture is when a frame from after the event is seen', () => {
    expect(timeToFreshPicture(frames, 550)).toBe(180);
  });

  it('of the rate is at the end of the first span that reaches it', () => {
    const traffic = new Traffic(5000);
    for (let atMs = 5000; atMs < 7000; atMs++) {
      traffic.add('down', atMs < 6000 ? 500 : 2000, atMs, false);
      traffic.add('tcp', 9000, atMs, false);
    }
    const rate = (fromMs: number, toMs: number) => traffic.mbps('down', fromMs, toMs);
    expect([rate(5000, 6000), rate(6000, 7000)]).toEqual([4, 16]);
    expect(timeToRate(rate, { mbps: 10, spanMs: 100 }, 5500, 7000)).toBe(550);
    expect(timeToRate(rate, { mbps: 17, spanMs: 100 }, 5500, 7000)).toBe(Infinity);
  });
});

it('matches each key with its own arrival, and leaves a lost one unanswered', () => {
  const pressed = [100, 300].map((atMs) => ({ keycode: 24, atMs }));
  const received = [{ keycode: 24, atMs: 312 }];
  expect(keyLatencies(pressed, received, stream(() => true).frames)).toEqual([
    { toHostMs: Infinity, toPictureMs: Infinity },
    { toHostMs: 12, toPictureMs: 50 },
  ]);
});

describe('PSNR', () => {
  const skip = { x: 0, y: 30, width: 20, height: 20 };
  const picture = (change: (level: number, at: number) => number) => ({
    width: 120,
    height: 90,
    pixels: new Uint32Array(120 * 90).map((_, at) => {
      const level = (channel: number) => change(40 + 2 * Math.floor(80 * hash(at, channel)), at);
      return rgb(level(0), level(1), level(2));
    }),
  });
  const source = picture((level) => level);

  it('scores noise the same with and without colour matching', () => {
    const noisy = picture((level, at) => level + (at % 2 ? 4 : -4));
    const { shownDb, matchedDb } = lumaPsnr(source, noisy, skip);
    expect(shownDb).toBeCloseTo(20 * Math.log10(255 / 4), 5);
    expect(matchedDb - shownDb).toBeLessThan(0.2);
  });

  it('forgives a washed-out range only when matching', () => {
    const { shownDb, matchedDb } = lumaPsnr(
      source,
      picture((level) => level / 2 + 60),
      skip,
    );
    expect(shownDb).toBeLessThan(30);
    expect(matchedDb).toBeGreaterThan(90);
  });

  it('leaves out the barcode, and nothing beside it', () => {
    const shown = picture((level) => level);
    fill(shown, skip, 0);
    expect(lumaPsnr(source, shown, skip).shownDb).toBe(99);
    fill(shown, { ...skip, width: 21 }, 0);
    expect(lumaPsnr(source, shown, skip).shownDb).toBeLessThan(40);
  });
});

describe('verdicts', () => {
  it('take the median, in numeric order', () => {
    expect(spreadOf([100, 9, 20, Infinity, 30])).toEqual({ median: 30, min: 9, max: Infinity });
    expect(spreadOf([1, 2]).median).toBe(1.5);
  });

  it('never hold on a missing figure', () => {
    const { median } = spreadOf([1, NaN, 1]);
    expect(holds(median, ['at most', 5]) || holds(median, ['at least', 0])).toBe(false);
  });

  it('tell "under" from "at most", and compare with a peer that never stalls', () => {
    expect([holds(1, ['under', 1]), holds(1, ['at most', 1])]).toEqual([false, true]);
    expect([ratio(0, 0), ratio(1, 0)]).toEqual([0, Infinity]);
  });
});
