import { CoreAudioLoopback } from './core-audio';
import type { Loopback } from './loopback';
import { PulseLoopback } from './pulse';
import { WasapiLoopback } from './wasapi';

/** Throws Unavailable, with the fix, where this PC's sound cannot be captured. */
export function openLoopback(): Loopback {
  if (process.platform === 'win32') return new WasapiLoopback();
  return process.platform === 'darwin' ? new CoreAudioLoopback() : new PulseLoopback();
}
