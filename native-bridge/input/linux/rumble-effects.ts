// Linux games upload effects and then play them, several at once; a pad has only two motors.
import { nowMs } from '../../clock';
import type { OnRumble } from '../devices';

const FULL = 0xffff;
const LONGEST_TIMER_MS = 60_000;

export interface Effect {
  strong: number;
  weak: number;
  delayMs: number;
  /** 0 is until it is stopped. */
  lengthMs: number;
}

export class RumbleEffects {
  private readonly effects = new Map<number, Effect>();
  private readonly playing = new Map<number, { sinceMs: number; times: number }>();
  private gain = 1;
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly onRumble: OnRumble) {}

  /** One that is playing starts again in its new form. */
  upload(id: number, effect: Effect): void {
    this.effects.set(id, effect);
    const run = this.playing.get(id);
    if (run) this.play(id, run.times);
  }

  /** 0 times stops it. */
  play(id: number, times: number): void {
    if (times > 0) this.playing.set(id, { sinceMs: nowMs(), times });
    else this.playing.delete(id);
    this.mix();
  }

  setGain(gain: number): void {
    this.gain = gain / FULL;
    this.mix();
  }

  close(): void {
    this.playing.clear();
    this.mix();
  }

  private mix(): void {
    const now = nowMs();
    const sum = { strong: 0, weak: 0 };
    let nextMs = now + LONGEST_TIMER_MS;
    for (const [id, { sinceMs, times }] of this.playing) {
      const effect = this.effects.get(id);
      const startMs = sinceMs + (effect?.delayMs ?? 0);
      const endMs = startMs + (effect?.lengthMs || Infinity) * times;
      if (!effect || now >= endMs) this.playing.delete(id);
      else if (now < startMs) nextMs = Math.min(nextMs, startMs);
      else {
        nextMs = Math.min(nextMs, endMs);
        sum.strong += effect.strong;
        sum.weak += effect.weak;
      }
    }
    clearTimeout(this.timer);
    if (this.playing.size > 0) this.timer = setTimeout(() => this.mix(), nextMs - now);
    const level = (magnitude: number): number => Math.min(FULL, magnitude * this.gain) >> 8;
    this.onRumble(level(sum.strong), level(sum.weak));
  }
}
