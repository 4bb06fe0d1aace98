// Remakes the pictures in docs/images. The stream and its figures are live, so use an idle machine;
// the home screen's addresses and PCs are staged.
// Run after `npm run build`, with `node --import tsx test/bench/screenshots.ts`.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import manifest from '../../package.json' with { type: 'json' };
import { launchChromium, openInElectron } from '../e2e/windows';
import { startDisplay } from '../programs';

/** Long enough to fill the overlay's graphs. */
const STREAM_MS = 24_000;

Object.assign(globalThis, { BUNDLE_DIR: path.resolve('dist'), APP_VERSION: manifest.version });
const { HOSTS, openStagedPage, SHARING } = await import('../e2e/staged-page');
const browser = await launchChromium();
const staged = await openStagedPage(browser);
await staged.page.emulateMedia({ colorScheme: 'dark' });
await staged.page.setViewportSize({ width: 1180, height: 780 });
staged.stage({ sharing: SHARING, hosts: HOSTS });
await staged.page.getByText('Living room').waitFor();
await staged.page.screenshot({ path: 'docs/images/home.png' });
await browser.close();
await staged.close();

const display = await startDisplay();
const demo = await openInElectron(['demo', '--fullscreen', '--hold-resolution'], {
  display: display.name,
});
try {
  await demo.command.event('streaming');
  await sleep(STREAM_MS);
  execFileSync('import', [
    '-display',
    display.name,
    '-window',
    'root',
    '-strip',
    'docs/images/stream.png',
  ]);
} finally {
  await demo.close();
  await display.stop();
}
