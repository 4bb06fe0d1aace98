// Runs one of our bundles in a process of its own. The packaged app cannot fork as Node (that
// would lend its screen and input permissions to any program), so Electron supplies its own way.
import { fork } from 'node:child_process';

export interface HelperOptions<Report> {
  args?: string[];
  onMessage(report: Report): void;
  /** What it writes to stderr. */
  onLog?(text: string): void;
  /** Comes once, with words such as `status 1` or `SIGSEGV`. */
  onExit(ending: string): void;
}

export interface Helper<Order> {
  /** Never throws, and keeps the order of what is sent before the process is up. */
  send(order: Order): void;
  kill(): void;
}

export type HelperLauncher = <Order, Report>(
  program: string,
  options: HelperOptions<Report>,
) => Helper<Order>;

/** Sent to a helper of Electron's in place of the end of its channel. */
export const PARENT_GONE = 'tightloop:parent-gone';

let launcher: HelperLauncher = (program, { args = [], onMessage, onLog, onExit }) => {
  const options = {
    serialization: 'advanced' as const,
    execArgv: [],
    // Out of our process group, a kill of the whole group still leaves it time to tidy up.
    detached: true,
    windowsHide: true,
  };
  const child = fork(program, args, {
    ...options,
    stdio: ['ignore', 'ignore', onLog ? 'pipe' : 'ignore', 'ipc'],
  });
  child.stderr?.on('data', (text: Buffer) => onLog?.(text.toString()));
  child.on('message', onMessage);
  void new Promise<string>((resolve) => {
    child.on('error', (error) => resolve(error.message));
    child.on('close', (status, signal) => resolve(signal ?? `status ${status}`));
  }).then(onExit);
  return {
    // The callback takes the error of a process that has just gone.
    send: (order) => void (child.connected && child.send(order as object, () => {})),
    kill: () => void child.kill('SIGKILL'),
  };
};

export const startHelper: HelperLauncher = (program, options) => launcher(program, options);

export function useHelperLauncher(replacement: HelperLauncher): void {
  launcher = replacement;
}

type Handler<Message> = (message: Message) => void;

interface ParentPort {
  on(name: 'message', handler: (event: { data: unknown }) => void): void;
  postMessage(message: unknown): void;
}

/** The helper's side. It gives what sends a report; `onGone` must end the process. */
export function joinParent<Order, Report>(parent: {
  onMessage?: Handler<Order>;
  onGone(): void;
}): Handler<Report> {
  const { parentPort } = process as { parentPort?: ParentPort };
  if (parentPort) {
    parentPort.on('message', ({ data }) =>
      data === PARENT_GONE ? parent.onGone() : parent.onMessage?.(data as Order),
    );
    return (report) => parentPort.postMessage(report);
  }
  process.on('message', (order) => parent.onMessage?.(order as Order));
  process.on('disconnect', parent.onGone);
  if (!process.connected) setImmediate(parent.onGone);
  return (report) =>
    void (process.connected && process.send?.(report, undefined, undefined, () => {}));
}
