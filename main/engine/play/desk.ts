// The engine's handle on a desk process. Nothing here waits for a device.
import { bundlePath } from '../../../native-bridge/bundle-path';
import { startHelper, type Helper } from '../../../native-bridge/helper-process';
import type { DeskOrder, DeskReport } from './desk-messages';

/** Time to release keys and unplug pads. */
const LEAVE_LIMIT_MS = 2000;

export class Desk {
  private readonly process: Helper<DeskOrder>;
  /** Settles when the process has gone, for whatever reason. */
  readonly gone: Promise<void>;

  constructor(onReport: (report: DeskReport) => void) {
    let onExit = (): void => {};
    this.gone = new Promise((resolve) => (onExit = resolve));
    this.process = startHelper(bundlePath('desk'), { onMessage: onReport, onExit: () => onExit() });
  }

  order(order: DeskOrder): void {
    this.process.send(order);
  }

  async close(): Promise<void> {
    this.order({ kind: 'quit' });
    const limit = setTimeout(() => this.process.kill(), LEAVE_LIMIT_MS);
    await this.gone;
    clearTimeout(limit);
  }
}
