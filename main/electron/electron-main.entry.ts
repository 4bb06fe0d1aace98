// Electron starts here: as a child of the `tightloop` command, or as the packaged app, which is
// that command itself.
import { app } from 'electron';
import { STARTED_BY_COMMAND, type DesktopLaunch, type DesktopMessage } from '../cli/launch';
import { messageOf, UsageError } from '../contract/errors';
import { prepareChromium } from './chromium';
import { runDesktop } from './desktop';
import { dismissHelpers } from './utility-helper';

async function runForCommand(launch: DesktopLaunch): Promise<number> {
  const tell = (message: DesktopMessage): Promise<unknown> =>
    new Promise((resolve) => process.send?.(message, undefined, undefined, resolve));
  let told: Promise<unknown> | undefined;
  process.on('message', () => app.quit());
  process.on('disconnect', () => app.quit());
  void app.whenReady().then(() => tell({ kind: 'started' }));
  try {
    await runDesktop(launch, (event, text) => (told = tell({ kind: 'report', event, text })));
    await told;
    return 0;
  } catch (error) {
    await tell({ kind: 'failed', message: messageOf(error), usage: error instanceof UsageError });
    return 1;
  }
}

async function runPackaged(): Promise<number> {
  const { useDesktop } = await import('../cli/shell');
  const { runProgram } = await import('../cli/program');
  const command = [process.env.APPIMAGE ?? process.execPath];
  useDesktop((launch, report) => runDesktop({ ...launch, command }, report));
  return runProgram(process.argv.slice(1));
}

prepareChromium();
const launch = process.env[STARTED_BY_COMMAND];
void (launch ? runForCommand(JSON.parse(launch)) : runPackaged()).then(async (status) => {
  await dismissHelpers();
  app.exit(status);
});
