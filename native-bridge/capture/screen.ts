// Chooses how this platform's screen is captured.
import type { CaptureMethod } from './capture';
import { x11Capture } from './x11/x11-capture';

/** Best first; the first that opens is used. */
export function screenMethods(): CaptureMethod[] {
  return process.platform === 'linux' ? [x11Capture] : [];
}
