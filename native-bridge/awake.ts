// What a stream needs from the system while it runs: no sleep, no blank screen and, on Windows,
// timers that tick every millisecond. All of it ends with the process, however that ends.
import { spawn } from 'node:child_process';

type Release = () => void;

const REASON = 'Streaming to another PC';

async function holdWindows(): Promise<Release> {
  const [{ default: koffi }, { declare }] = await Promise.all([
    import('koffi'),
    import('./foreign'),
  ]);
  const api = {
    ...declare(koffi.load('winmm.dll'), {
      timeBeginPeriod: 'uint (uint)',
      timeEndPeriod: 'uint (uint)',
    }),
    ...declare(koffi.load('kernel32.dll'), {
      SetThreadExecutionState: 'uint (uint)',
      SetProcessInformation: 'int (intptr_t, int, void *, uint)',
    }),
  };
  const STATE = { continuous: 0x80000000, system: 1, display: 2 };
  const THIS_PROCESS = -1;
  const POWER_THROTTLING = 4;
  const SLOW_CORES_AND_COARSE_TIMERS = 1 | 4;
  const forbidThrottling = (kinds: number): void =>
    api.SetProcessInformation(THIS_PROCESS, POWER_THROTTLING, Uint32Array.of(1, kinds, 0), 12);

  // Windows 11 ignores the timer period of a process with no visible window, unless told not to.
  forbidThrottling(SLOW_CORES_AND_COARSE_TIMERS);
  api.timeBeginPeriod(1);
  // Said once, this also turns on a display that is already off.
  api.SetThreadExecutionState(STATE.display);
  api.SetThreadExecutionState(STATE.continuous + STATE.system + STATE.display);
  return () => {
    api.SetThreadExecutionState(STATE.continuous);
    api.timeEndPeriod(1);
    forbidThrottling(0);
  };
}

async function holdMac(): Promise<Release> {
  // Keep the display and the system awake, and wake the display, until this process ends.
  const flags = ['-d', '-i', '-u', '-w', String(process.pid)];
  const child = spawn('/usr/bin/caffeinate', flags, { stdio: 'ignore' });
  child.on('error', () => {}).unref();
  return () => void child.kill();
}

/** Each desktop answers to one or more of these. */
async function holdLinux(): Promise<Release> {
  const [{ SessionBus }, { portalTarget }] = await Promise.all([
    import('./portal/bus'),
    import('./portal/portal'),
  ]);
  const SUSPEND_AND_IDLE = 4 | 8;
  const bus = new SessionBus();
  bus.tell(portalTarget('Inhibit'), 'Inhibit', ['s', ''], ['u', SUSPEND_AND_IDLE], {
    reason: ['s', REASON],
  });
  for (const [service, name] of [
    ['org.freedesktop.ScreenSaver', 'org.freedesktop.ScreenSaver'],
    ['org.freedesktop.PowerManagement', 'org.freedesktop.PowerManagement.Inhibit'],
  ] as const) {
    const objectPath = `/${name.replaceAll('.', '/')}`;
    bus.tell([service, objectPath, name], 'Inhibit', ['s', 'Tightloop'], ['s', REASON]);
  }
  return () => bus.close();
}

const HOLDS: Partial<Record<NodeJS.Platform, () => Promise<Release>>> = {
  win32: holdWindows,
  darwin: holdMac,
  linux: holdLinux,
};

let holders = 0;
let held: Release | undefined;
let changes = Promise.resolve();

/** In turn, so that a release which is still due cannot undo the next hold. */
function count(change: number): void {
  holders += change;
  changes = changes
    .then(async () => {
      if (holders > 0) held ??= await HOLDS[process.platform]?.();
      else {
        held?.();
        held = undefined;
      }
    })
    // With no desktop to ask, as on a server, the stream goes on regardless.
    .catch(() => {});
}

/** Call it when a session starts, and what it gives when that ends. It never throws or blocks. */
export function stayAwake(): Release {
  let released = false;
  count(1);
  return () => {
    if (!released) count(-1);
    released = true;
  };
}
