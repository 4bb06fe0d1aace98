import { createEngine, type Engine } from '../engine/engine';
import { runViewer } from '../engine/run';
import type { Launch, Report } from './launch';

export interface ShellEngine {
  engine: Engine;
  /** The first page to attach sets off the launch's run. */
  attachPage: Engine['attach'];
  /** Settles as the run does, once the engine has closed. */
  ended: Promise<void>;
  stop(): void;
}

/** The engine as either shell holds it: open until the run is over or it is stopped. */
export function startShellEngine(launch: Launch, report: Report): ShellEngine {
  const engine = createEngine({ dataDir: launch.dataDir, overrides: launch.overrides });
  let run: Promise<void> | undefined;
  let stop = (): void => undefined;
  const ended = new Promise<void>((resolve) => (stop = resolve))
    .then(() => engine.close())
    .then(() => run);

  return {
    engine,
    attachPage(send) {
      const page = engine.attach(send);
      if (launch.run && !run) {
        run = runViewer(engine, launch.run, report);
        run.then(stop, stop);
      }
      return page;
    },
    ended,
    stop,
  };
}
