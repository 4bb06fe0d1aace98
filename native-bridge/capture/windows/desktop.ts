// The monitors of a Windows desktop, in physical pixels whatever their scaling.
import koffi from 'koffi';
import type { Monitor } from '../../../main/contract/video';
import { declare, lazily } from '../../foreign';
import { user32 } from '../../input/windows/api';

const MONITOR_INFO_BYTES = 104;
const PRIMARY = 1;
const DESKTOP_READ_OBJECTS = 1;

const api = lazily(() => {
  // Loading this makes the thread aware of each monitor's DPI, as it does for input.
  user32();
  const library = koffi.load('user32.dll');
  const visitor = koffi.pointer(koffi.proto('int', ['void *', 'void *', 'void *', 'intptr_t']));
  const parameters = ['void *', 'void *', visitor, 'intptr_t'];
  return {
    EnumDisplayMonitors: library.func('EnumDisplayMonitors', 'int', parameters),
    ...declare(library, {
      GetMonitorInfoW: 'int (void *, void *)',
      OpenInputDesktop: 'void *(uint, int, uint)',
      CloseDesktop: 'int (void *)',
    }),
  };
});

/** A name such as `\\.\DISPLAY1`, in a field of 32 wide characters. */
export function deviceName(structure: Buffer, offset: number): string {
  return structure.toString('utf16le', offset, offset + 64).replace(/\0[^]*/, '');
}

/** From a MONITORINFOEXW. */
function readMonitor(info: Buffer): Monitor {
  const [x, y] = [info.readInt32LE(4), info.readInt32LE(8)];
  const [width, height] = [info.readInt32LE(12) - x, info.readInt32LE(16) - y];
  const id = deviceName(info, 40);
  return { id, name: id.replace(/^.*DISPLAY/, 'Display '), x, y, width, height };
}

/** The primary one comes first. It is at the origin, so those left of or above it are negative. */
export function listMonitors(): Monitor[] {
  const monitors: Monitor[] = [];
  const visit = (handle: bigint): number => {
    const info = Buffer.alloc(MONITOR_INFO_BYTES);
    info.writeUInt32LE(info.length);
    if (!api().GetMonitorInfoW(handle, info)) return 1;
    if (info.readUInt32LE(36) & PRIMARY) monitors.unshift(readMonitor(info));
    else monitors.push(readMonitor(info));
    return 1;
  };
  api().EnumDisplayMonitors(null, null, visit, 0);
  return monitors.filter(({ width, height }) => width > 0 && height > 0);
}

/** Sign-in, Ctrl+Alt+Del and elevation prompts are on a desktop that only the system may open. */
export function onSecureDesktop(): boolean {
  const desktop = api().OpenInputDesktop(0, 0, DESKTOP_READ_OBJECTS);
  if (desktop) api().CloseDesktop(desktop);
  return !desktop;
}
