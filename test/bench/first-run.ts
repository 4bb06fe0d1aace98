// How long a new user waits: from the command to the home screen, and from Connect to the picture.
// Run after `npm run build`, with `node --import tsx test/bench/first-run.ts`.
import { runTightloop, startDisplay } from '../programs';
import { openInElectron } from '../e2e/windows';

const RUNS = 3;
const LOOPBACK = ['--bind', '127.0.0.1'];

/** The last large paint is the home screen's, which follows the "Starting" card. */
const HOME_PAINTED = `new Promise((resolve) => new PerformanceObserver((list) =>
  resolve(performance.timeOrigin + list.getEntries().at(-1).startTime),
).observe({ type: 'largest-contentful-paint', buffered: true }))`;

const display = await startDisplay();
try {
  for (let run = 1; run <= RUNS; run++) {
    const host = runTightloop(['host', '--source', 'demo', '--port', '0', ...LOOPBACK]);
    const { port, code } = await host.event('listening');
    const startedMs = Date.now();
    const { page, close } = await openInElectron(LOOPBACK, { display: display.name });
    try {
      await page.getByRole('button', { name: 'Share this PC' }).waitFor();
      await page.evaluate('new Promise((resolve) => setTimeout(resolve, 500))');
      const homeMs = (await page.evaluate<number>(HOME_PAINTED)) - startedMs;
      await page.getByLabel('Address').fill(`127.0.0.1:${port}`);
      await page.getByLabel('Code').fill(code);
      const pressedMs = Date.now();
      await page.keyboard.press('Enter');
      await page.getByRole('heading', { name: 'Viewing' }).waitFor({ state: 'attached' });
      console.log(
        `home screen ${homeMs.toFixed(0)} ms; pairing to picture ${Date.now() - pressedMs} ms`,
      );
    } finally {
      await close();
      await host.stop();
    }
  }
} finally {
  await display.stop();
}
