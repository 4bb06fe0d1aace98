// The engine's handle on a desk process. Nothing here waits for a device.
import { fork, type ChildProcess } from 'node:child_process';
import { bundlePath } from '../../../native-bridge/bundle-path';
import type { DeskOrder, DeskReport } from './desk-messages';

/** Time to release keys and unplug pads. */
const LEAVE_LIMIT_MS = 2000;

export class Desk {
  private readonly child: ChildProcess;
  /** Settles when the process has gone, for whatever reason. */
  readonly gone: Promise<void>;

  constructor(onReport: (report: DeskReport) => void) {
    const options = {
      serialization: 'advanced' as const,
      execArgv: [],
      env: { ...process.env, ELECTRON_RUN_AS_NODE: '1' },
      // Out of our process group, a kill of the whole group still leaves it to release the keys.
      detached: true,
      windowsHide: true,
    };
    this.child = fork(bundlePath('desk'), {
      ...options,
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', onReport);
    this.gone = new Promise((resolve) => {
      this.child.once('exit', () => resolve()).on('error', () => resolve());
    });
  }

  order(order: DeskOrder): void {
    // The callback takes the error of a process that has just gone.
    if (this.child.connected) this.child.send(order, () => {});
  }

  async close(): Promise<void> {
    if (this.child.connected) this.child.disconnect();
    const limit = setTimeout(() => this.child.kill('SIGKILL'), LEAVE_LIMIT_MS);
    await this.gone;
    clearTimeout(limit);
  }
}
