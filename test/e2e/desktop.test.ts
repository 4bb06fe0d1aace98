import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { describeWith, electron, program } from '../needs';
import { scratchFolder, startDisplay, until } from '../programs';
import { expectColourBars, showColourBars } from './host-desktop';
import { descendants, isAlive } from './processes';
import { grabPage, grabScreen, openInChromium, openInElectron } from './windows';

const needs = [
  electron,
  program('Xvfb', 'xvfb'),
  program('xdotool'),
  program('chromium'),
  program('import', 'imagemagick'),
];
const LOOPBACK = ['--bind', '127.0.0.1'];

// The steps build on each other. The host is 720p, where x264 once crashed Electron's allocator,
// and the viewer is 4:3, so the picture lies between two black bands.
describeWith(needs, 'two desktop apps on two displays', () => {
  const config = scratchFolder();
  const opened: (() => Promise<unknown>)[] = [];
  let hostDisplay: string, viewerDisplay: string, address: string;
  let host: Awaited<ReturnType<typeof openInElectron>>, viewer: typeof host;
  let desktop: Awaited<ReturnType<typeof showColourBars>>;

  const xdotool = (DISPLAY: string, words: string) =>
    execFileSync('xdotool', words.split(' '), { env: { ...process.env, DISPLAY } }).toString();
  const barsOnViewer = () =>
    expectColourBars(async () => {
      const screen = grabScreen(viewerDisplay);
      return (share) => screen.at(share * 800, 300);
    });
  const hostCode = () => host.page.getByRole('status', { name: 'Code' }).innerText();
  const viewerProcess = (kind: string) =>
    descendants(viewer.command.child.pid!).find(({ command }) => command.includes(kind))!.pid;

  beforeAll(async () => {
    const displays = await Promise.all([startDisplay(1280, 720), startDisplay(800, 600)]);
    opened.push(...displays.map(({ stop }) => stop));
    [hostDisplay, viewerDisplay] = [displays[0].name, displays[1].name];
    host = await openInElectron([...LOOPBACK, '--port', '0'], {
      display: hostDisplay,
      env: { XDG_CONFIG_HOME: config.path },
    });
    opened.push(host.close);
    viewer = await openInElectron([...LOOPBACK, '--fullscreen'], { display: viewerDisplay });
    opened.push(viewer.close);
  });
  afterAll(async () => {
    for (const close of opened.reverse()) await close();
    config.remove();
  });

  it('keeps Node, other sites and other permissions from the page', async () => {
    const { page } = host;
    expect(await page.evaluate('[typeof require, typeof process]')).toEqual([
      'undefined',
      'undefined',
    ]);
    expect(await page.evaluate('window.open("about:blank")')).toBeNull();
    expect(await page.evaluate('Notification.requestPermission()')).toBe('denied');
    expect(host.problems).toEqual([]);
    await page.addScriptTag({ content: 'window.injected = true' }).catch(() => undefined);
    expect(await page.evaluate('window.injected')).toBeUndefined();
  });

  it('refuses a wrong code, and pairs with the right one', async () => {
    await host.page.getByRole('button', { name: 'Share this PC' }).click();
    address = await host.page.getByRole('status', { name: 'Address' }).innerText();
    const code = await hostCode();
    await viewer.page.getByLabel('Address').fill(address);
    await viewer.page.getByLabel('Code').fill(code.replace(/^./, code[0] === '1' ? '2' : '1'));
    await viewer.page.getByRole('button', { name: 'Connect' }).click();
    await viewer.page.getByRole('alert').getByText(/code/).waitFor();

    await viewer.page.getByLabel('Code').fill(await hostCode());
    await viewer.page.getByRole('button', { name: 'Connect' }).click();
    await viewer.page.getByRole('region', { name: 'Overlay' }).getByText('x264').waitFor();
  });

  it("shows the host's colours within 4 levels, in the host's shape", async () => {
    await viewer.page.keyboard.press('Control+Alt+Shift+O');
    desktop = await showColourBars(hostDisplay, 1280, 720);
    opened.push(desktop.close);
    await barsOnViewer();
    const screen = grabScreen(viewerDisplay);
    expect(await viewer.page.evaluate('[innerWidth, innerHeight]')).toEqual([800, 600]);
    // 16:9 at 800 wide is 450 high: rows 75 to 524.
    expect(screen.at(30, 526)).toEqual([0, 0, 0]);
    expect(Math.min(...screen.at(30, 523))).toBeGreaterThan(240);
  });

  it('carries a click and a key to the host', async () => {
    xdotool(viewerDisplay, 'mousemove 200 400 click 1');
    const [click] = (await until(
      'the click',
      async () => (await desktop.seen()).length > 0 && desktop.seen(),
    )) as { x: number; y: number }[];
    expect(Math.abs(click!.x - 320)).toBeLessThanOrEqual(2);
    expect(Math.abs(click!.y - 520)).toBeLessThanOrEqual(2);
    xdotool(viewerDisplay, 'key k');
    await until('the key', async () => (await desktop.seen()).some(({ code }) => code === 'KeyK'));
    expect(viewer.problems).toEqual([]);
  });

  it('throws the viewer out from the sign on the host, and lets it back with one click', async () => {
    const sign = await until('the sign', () =>
      host.page
        .context()
        .pages()
        .find((page) => page.url().includes('viewer=')),
    );
    await sign!.getByText('is connected').waitFor();
    // The click closes the window, which Playwright may take for a failure.
    await sign!
      .getByRole('button', { name: 'Disconnect' })
      .click()
      .catch(() => undefined);
    await viewer.page.getByRole('button', { name: /Online/ }).click();
    await viewer.page.locator('video').waitFor();
    await barsOnViewer();
  });

  it('takes up the stream again after its engine or its page crashes', async () => {
    for (const kind of ['node.mojom.NodeService', '--type=renderer']) {
      process.kill(viewerProcess(kind), 'SIGKILL');
      // A changed picture tells a live stream from the last frame of the old one.
      await desktop.cover(true);
      await until('the new picture', () =>
        grabScreen(viewerDisplay)
          .at(30, 300)
          .join()
          .match(/^25\d,\d,\d$/),
      );
      await desktop.cover(false);
      await barsOnViewer();
    }
  });

  it('leaves no process behind when the command is killed', async () => {
    const left = descendants(viewer.command.child.pid!);
    expect(left.length).toBeGreaterThan(3);
    viewer.command.child.kill('SIGKILL');
    await until('every process to end', () => !left.some(({ pid }) => isAlive(pid)));
  });

  it('shows the same colours in Chromium, and keeps the last frame while reconnecting', async () => {
    const { page, close, problems } = await openInChromium([
      'connect',
      address,
      '--code',
      await hostCode(),
      '--no-overlay',
    ]);
    opened.push(close);
    await expectColourBars(async () => {
      const picture = await grabPage(page);
      return (share) => picture.at(share * picture.width, 360);
    });
    const engine = descendants(host.command.child.pid!).find(({ command }) =>
      command.includes('NodeService'),
    )!;
    process.kill(engine.pid, 'SIGSTOP');
    try {
      await page.getByRole('heading', { name: 'Reconnecting' }).waitFor();
      const [red, , blue] = (await grabPage(page)).at(150, 360);
      expect(red! - blue!).toBeGreaterThan(60);
    } finally {
      process.kill(engine.pid, 'SIGCONT');
    }
    await page.getByRole('heading', { name: 'Reconnecting' }).waitFor({ state: 'detached' });
    expect(problems).toEqual([]);
    await close();
  });

  it('makes and removes the login item', async () => {
    await desktop.close();
    const entry = path.join(config.path, 'autostart', 'tightloop.desktop');
    await host.page.getByRole('button', { name: 'Settings' }).click();
    await host.page.getByRole('button', { name: 'Sharing' }).click();
    await host.page.getByLabel('Share from login').click();
    await until(
      'the login item',
      () => existsSync(entry) && readFileSync(entry, 'utf8').includes('"--tray"'),
    );
    await host.page.getByLabel('Share from login').click();
    await until('it to go', () => !existsSync(entry));
  });

  it('opens where it was last', async () => {
    await host.page.evaluate('resizeTo(900, 640); moveTo(50, 40)');
    const file = path.join(host.command.dataDir, 'window.json');
    await until(
      'the place to be saved',
      () => existsSync(file) && /"x": 50[^]*"width": 900/.test(readFileSync(file, 'utf8')),
    );
    await host.page.evaluate('window.close()').catch(() => undefined);
    expect(await host.command.exited).toBe(0);
    const again = await openInElectron(LOOPBACK, {
      display: hostDisplay,
      dataDir: host.command.dataDir,
    });
    opened.push(again.close);
    expect(await again.page.evaluate('[screenX, screenY, outerWidth, outerHeight]')).toEqual([
      50, 40, 900, 640,
    ]);
  });
});
