// The engine's handle on a desk process. Nothing here waits for a device.
import type { DeskOrder, DeskReport } from './desk-messages';
import { launchDesk, type DeskProcess } from './desk-process';

/** Time to release keys and unplug pads. */
const LEAVE_LIMIT_MS = 2000;

export class Desk {
  private readonly process: DeskProcess;
  /** Settles when the process has gone, for whatever reason. */
  readonly gone: Promise<void>;

  constructor(onReport: (report: DeskReport) => void) {
    let onExit = (): void => {};
    this.gone = new Promise((resolve) => (onExit = resolve));
    this.process = launchDesk(onReport, onExit);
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
