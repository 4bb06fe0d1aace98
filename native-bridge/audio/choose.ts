import type { Loopback } from './loopback';
import { PulseLoopback } from './pulse';

/** Throws Unavailable, with the fix, where this PC's sound cannot be captured. */
export async function openLoopback(): Promise<Loopback> {
  return new PulseLoopback();
}
