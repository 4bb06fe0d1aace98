// Chooses how this platform's screen is captured.
import { onWayland } from '../portal/wayland';
import type { CaptureMethod } from './capture';
import { macCapture } from './mac/mac-capture';
import { portalCapture } from './wayland/portal-capture';
import { duplicationCapture, gdiCapture } from './windows/windows-capture';
import { x11Capture } from './x11/x11-capture';

/** Best first; the first that opens is used. */
export function screenMethods(): CaptureMethod[] {
  if (process.platform === 'win32') return [duplicationCapture, gdiCapture];
  if (process.platform === 'darwin') return [macCapture];
  if (process.platform !== 'linux') return [];
  // X11 is no fallback under Wayland: Xwayland would answer, with a black screen.
  return onWayland() ? [portalCapture] : [x11Capture];
}
