// How a desk process is started. A packaged Electron cannot fork as Node, so it supplies its own way.
import { fork } from 'node:child_process';
import { bundlePath } from '../../../native-bridge/bundle-path';
import type { DeskOrder, DeskReport } from './desk-messages';

export interface DeskProcess {
  /** Never throws, and keeps the order of what is sent before the process is up. */
  send(order: DeskOrder): void;
  kill(): void;
}

/** If the engine dies, its desks must be sent `quit`, or notice it themselves. */
export type DeskLauncher = (
  onReport: (report: DeskReport) => void,
  onExit: () => void,
) => DeskProcess;

let launcher: DeskLauncher = (onReport, onExit) => {
  const options = {
    serialization: 'advanced' as const,
    execArgv: [],
    env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
    // Out of our process group, a kill of the whole group still leaves it to release the keys.
    detached: true,
    windowsHide: true,
  };
  const child = fork(bundlePath('desk'), {
    ...options,
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  child.on('message', onReport).on('error', onExit).once('exit', onExit);
  return {
    // The callback takes the error of a process that has just gone.
    send: (order) => void (child.connected && child.send(order, () => {})),
    kill: () => void child.kill('SIGKILL'),
  };
};

export function setDeskLauncher(replacement: DeskLauncher): void {
  launcher = replacement;
}

export const launchDesk: DeskLauncher = (onReport, onExit) => launcher(onReport, onExit);
