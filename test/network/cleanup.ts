// Namespaces and detached processes outlive their maker, so they are also undone when it ends
// early: by an uncaught error, by `process.exit` or by a signal.
import { constants } from 'node:os';

const pending = new Set<() => void>();
let watching = false;

function watchForTheEnd() {
  watching = true;
  process.on('exit', () => {
    for (const undo of [...pending].reverse()) {
      try {
        undo();
      } catch (error) {
        console.error(`Could not clean up: ${(error as Error).message}`);
      }
    }
  });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    process.on(signal, () => process.exit(128 + constants.signals[signal]));
  }
}

/** Runs the synchronous `undo` once: when the result is called, or else as the process ends. */
export function undoOnExit(undo: () => void) {
  if (!watching) watchForTheEnd();
  const once = () => {
    if (pending.delete(once)) undo();
  };
  pending.add(once);
  return once;
}
