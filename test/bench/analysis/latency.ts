// From what was painted and what was seen to the metrics. Painting stands for capture here, so a
// frame that a system never captured is charged the wait for the next, like any that it skipped.
import { frameLatencies, Tally } from '../../../main/contract/metrics';

export interface FrameTime {
  frame: number;
  atMs: number;
}

export interface KeyTime {
  keycode: number;
  atMs: number;
}

export interface FrameLatency extends FrameTime {
  latencyMs: number;
  /** False if neither it nor a later frame was seen, so that it is charged up to the end. */
  arrived: boolean;
}

export function matchFrames(painted: FrameTime[], shown: FrameTime[], endMs: number) {
  const shownAt = new Map(shown.map(({ frame, atMs }) => [frame, atMs]));
  const frames = painted.filter(({ atMs }) => atMs <= endMs);
  const latencies = frameLatencies(
    frames.map(({ frame, atMs }) => ({ captureMs: atMs, shownMs: shownAt.get(frame) })),
    endMs,
  );
  const newest = shown.at(-1)?.frame ?? -1;
  return frames.map((entry, index): FrameLatency => {
    return { ...entry, latencyMs: latencies[index]!, arrived: entry.frame <= newest };
  });
}

/** Of the frames painted, and of those seen, between two times. */
export function screenFigures(
  frames: FrameLatency[],
  shown: FrameTime[],
  fromMs: number,
  toMs: number,
) {
  const inside = ({ atMs }: FrameTime) => atMs >= fromMs && atMs < toMs;
  const tally = new Tally();
  for (const { latencyMs } of frames.filter(inside)) tally.addFrame({ fate: 'skipped', latencyMs });
  for (let count = shown.filter(inside).length; count > 0; count--)
    tally.addFrame({ fate: 'shown' });
  const { fps, latencyMs, stallPct100, stallPct200 } = tally.summary('', (toMs - fromMs) / 1000);
  return { fps, latencyMs, stallPct100, stallPct200 };
}

/**
 * For each press on the viewer: the time until the game had the key, and until the first frame
 * that it painted after that was seen. Both are Infinity for a key that never came.
 */
export function keyLatencies(pressed: KeyTime[], received: KeyTime[], frames: FrameLatency[]) {
  return pressed.map(({ keycode, atMs }) => {
    const sameKeyAfter = (key: KeyTime) => key.keycode === keycode && key.atMs > atMs;
    const pressedAgainMs = pressed.find(sameKeyAfter)?.atMs ?? Infinity;
    const key = received.find((key) => sameKeyAfter(key) && key.atMs < pressedAgainMs);
    const answer = key && frames.find((frame) => frame.atMs >= key.atMs);
    return {
      toHostMs: (key?.atMs ?? Infinity) - atMs,
      toPictureMs: answer?.arrived ? answer.atMs + answer.latencyMs - atMs : Infinity,
    };
  });
}
