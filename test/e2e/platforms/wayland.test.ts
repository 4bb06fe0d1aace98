import { rmSync } from 'node:fs';
import { afterEach, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import { stayAwake } from '../../../native-bridge/awake';
import { screenMethods } from '../../../native-bridge/capture/screen';
import { checkSource } from '../../../native-bridge/capture/source';
import { describeInjector } from '../../../native-bridge/input/choose';
import { Grant } from '../../../native-bridge/portal/grant';
import { explain } from '../../../native-bridge/unavailable';
import { describeWith } from '../../needs';
import { runTightloop, until } from '../../programs';
import { portalNeeds, startPortalRig, type PortalRig } from './portal-rig';
import { KEY_A, watch } from './watcher';

describeWith(portalNeeds, 'Wayland, through the real portal with a mock desktop', () => {
  let rig: PortalRig;
  beforeEach(async () => {
    rig = await startPortalRig();
    for (const [name, value] of Object.entries(rig.env)) vi.stubEnv(name, value);
  });
  afterEach(async () => {
    vi.unstubAllEnvs();
    await rig.stop();
  });

  async function host() {
    const flags = ['--bind', '127.0.0.1', '--port', '0', '--encoder', 'x264'];
    const running = runTightloop(['host', ...flags]);
    onTestFinished(() => running.stop());
    return running.event('listening');
  }

  it('streams either monitor, takes input, follows a new mode, and obeys Stop', async () => {
    const { desktop } = rig;
    const nodes = [
      await rig.addMonitor(0xc02020, 161, 91),
      await rig.addMonitor(0x2020c0, 200, 120, 'RGBx'),
      await rig.addMonitor(0x20c020, 90, 160),
    ] as const;
    desktop.monitors = [
      { node: nodes[0], position: [0, 0], size: [161, 91] },
      // Scaled to 200%, left of the first.
      { node: nodes[1], position: [-100, 0], size: [100, 60] },
    ];
    const listening = await host();
    expect(desktop.dialogs).toBe(1);
    const viewer = await watch(listening);
    await viewer.sees([0xc0, 0x20, 0x20]);
    await viewer.engine.call('monitor.choose', { id: '-100,0' });
    await viewer.sees([0x20, 0x20, 0xc0]);

    await until('input to be granted', async () => {
      await viewer.tap(KEY_A);
      return desktop.input.length > 0;
    });
    await viewer.click(1, 0);
    await until('the click', () => desktop.input.at(-1)?.join() === 'PointerButton,272,0');
    expect(desktop.input.slice(-5)).toEqual([
      ['KeyboardKeycode', 30, 1],
      ['KeyboardKeycode', 30, 0],
      ['PointerMotionAbsolute', nodes[1], 99.5, 0],
      ['PointerButton', 0x110, 1],
      ['PointerButton', 0x110, 0],
    ]);
    // The second was for input; the screen's grant was remembered.
    expect(desktop.dialogs).toBe(2);

    desktop.monitors = [{ node: nodes[2], position: [0, 0], size: [90, 160] }];
    desktop.closeSessions();
    await viewer.sees([0x20, 0xc0, 0x20]);

    // After Stop the viewer dials again, and must not get back in without a new dialog.
    desktop.answer = 'decline';
    desktop.closeSessions();
    await until('the end', () => viewer.engine.state.viewing.phase === 'failed');
    expect(JSON.stringify(viewer.engine.state.viewing)).toContain('declined');
  });

  it('says why there is no picture, and never falls back to Xwayland', async () => {
    const { desktop } = rig;
    expect(await screenMethods()[0]!.check()).toMatch(/^PipeWire [\d.]+; asks once/);
    expect(await describeInjector()).toContain('RemoteDesktop portal');
    expect(desktop.dialogs).toBe(0);

    desktop.answer = 'decline';
    await expect(checkSource('screen')).rejects.toThrow(/declined.*choose Share/);

    desktop.answer = 'none';
    const leaving = new AbortController();
    const asking = Grant.ask('ScreenCast', leaving.signal).catch(explain);
    await until('the dialog', () => desktop.dialogs === 2);
    leaving.abort();
    expect(await asking).toContain('stopped');

    await rig.stopPortal();
    expect(screenMethods().map(({ name }) => name)).toEqual(['Wayland portal']);
    await expect(checkSource('screen')).rejects.toThrow(/no ScreenCast portal.*Install/);
    rmSync(`${rig.env.XDG_RUNTIME_DIR}/bus`);
    await expect(checkSource('screen')).rejects.toThrow(/session bus.*cannot be reached/);
  });

  it('keeps the desktop awake until the last session ends', async () => {
    const { inhibitors } = rig.desktop;
    const [first, second] = [stayAwake(), stayAwake()];
    await until('an inhibitor', () => inhibitors.size > 0);
    first();
    first();
    await screenMethods()[0]!.check();
    expect([...inhibitors.values()]).toEqual([4 | 8]);
    second();
    await until('its release', () => inhibitors.size === 0);
  });
});
