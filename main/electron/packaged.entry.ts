// The packaged app, which is the `tightloop` command as well as its window.
import { app } from 'electron';
import { parseArgs } from 'node:util';
import { useHelperLauncher } from '../../native-bridge/helper-process';
import { replaceProcess } from '../../native-bridge/replace-process';
import { hasDisplay } from '../cli/electron-child';
import { runProgram } from '../cli/program';
import { useDesktop } from '../cli/shell';
import { defaultDataDir } from '../store/data-dir';
import { prepareChromium } from './chromium';
import { runDesktop } from './desktop';
import { exitAfterHelpers, startUtilityHelper } from './utility-helper';

const HEADLESS = '--ozone-platform=headless';
/** Chromium reads these from the same command line. */
const CHROMIUM_SWITCH = /^(--(no-sandbox|(enable|disable|ozone|remote-debugging|use|force|ignore)-)|-psn_)/;

async function run(words: string[]): Promise<number> {
  const options = { 'data-dir': { type: 'string' } } as const;
  const dataDir = parseArgs({ args: words, options, strict: false }).values['data-dir'];
  prepareChromium(typeof dataDir === 'string' ? dataDir : defaultDataDir());
  // Chromium takes the signals for itself, and turns them into a request to quit.
  app.on('before-quit', (event) => {
    event.preventDefault();
    process.emit('SIGTERM');
  });
  await app.whenReady();

  const command = [process.env.APPIMAGE ?? process.execPath];
  useDesktop((launch, report) => runDesktop({ ...launch, command }, report));
  useHelperLauncher(startUtilityHelper);
  return runProgram(words);
}

// With no display Chromium gives up, even on a command that opens no window, and by now it is too
// late to tell it otherwise.
if (!hasDisplay() && !process.argv.includes(HEADLESS)) replaceProcess(process.execPath, [HEADLESS, ...process.argv.slice(1)]);
void run(process.argv.slice(1).filter((word) => !CHROMIUM_SWITCH.test(word))).then(exitAfterHelpers);
