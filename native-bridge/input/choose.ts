// This platform's devices. Each throws Unavailable, with the fix, where it cannot work.
import { Unavailable } from '../unavailable';
import type {
  Clipboard,
  CursorWatch,
  Injector,
  OnCopy,
  OnCursor,
  OnRumble,
  VirtualPad,
} from './devices';
import { UinputPad } from './linux/uinput-pad';
import { X11Clipboard } from './x11/clipboard';
import { watchX11Cursor } from './x11/cursor';
import { X11Injector } from './x11/injector';

const onWayland = (): boolean => process.env.XDG_SESSION_TYPE === 'wayland';

export async function openInjector(): Promise<Injector> {
  return new X11Injector();
}

export function watchCursor(onCursor: OnCursor): CursorWatch {
  if (!onWayland()) return watchX11Cursor(onCursor);
  throw new Unavailable(
    'Wayland does not show one program the cursor of another.',
    'The cursor is drawn into the picture instead; an X11 session has no such lag.',
  );
}

/** Under Wayland, the compositor keeps Xwayland's clipboard in step with its own. */
export function openClipboard(onCopy: OnCopy): Clipboard {
  return new X11Clipboard(onCopy);
}

export function openPad(onRumble: OnRumble): VirtualPad {
  return new UinputPad(onRumble);
}

/** For the doctor, which must not ask anyone for permission. */
export async function describeInjector(): Promise<string> {
  const injector = await openInjector();
  await injector.close();
  return `Injected through ${injector.name}.`;
}
