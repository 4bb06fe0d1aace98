// Windows: Desktop Duplication, and GDI for any monitor that it is refused for.
import { Unavailable } from '../../unavailable';
import type { Capture, CaptureMethod, CaptureOptions } from '../capture';
import { describeMonitors, MonitorCapture, type Screens } from '../monitor-capture';
import { listMonitors, onSecureDesktop } from './desktop';
import { DuplicationGrabber } from './duplication';
import { findOutput } from './dxgi';
import { GdiGrabber } from './gdi';

async function follow(options: CaptureOptions, open: Screens['open']): Promise<Capture> {
  // With no picture yet to leave up, waiting would look like a black screen.
  if (onSecureDesktop()) {
    throw new Unavailable(
      'Windows is showing its sign-in screen or an administrator prompt, which cannot be shared.',
      'Sign in or answer it at the shared PC, then connect again.',
    );
  }
  return MonitorCapture.open({ list: listMonitors, isWithheld: onSecureDesktop, open }, options);
}

export const duplicationCapture: CaptureMethod = {
  name: 'Desktop Duplication',
  async check() {
    const monitors = listMonitors();
    for (const monitor of monitors) findOutput(monitor);
    return `${describeMonitors(monitors)}; grabbed on the GPU`;
  },
  open: (initial) =>
    follow(initial, (monitor, options) => {
      try {
        return new DuplicationGrabber(monitor, findOutput(monitor), options.drawCursor);
      } catch {
        // The doctor gives the reason.
        return new GdiGrabber(monitor, options, true);
      }
    }),
};

export const gdiCapture: CaptureMethod = {
  name: 'GDI',
  check: async () => `${describeMonitors(listMonitors())}; grabbed on a timer`,
  open: (initial) => follow(initial, (monitor, options) => new GdiGrabber(monitor, options)),
};
