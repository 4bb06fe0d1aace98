import { fork } from 'node:child_process';
import { once } from 'node:events';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { diagnoseInput, diagnoseSound } from '../../../main/engine/play/diagnose';
import { bundlePath } from '../../../native-bridge/bundle-path';
import { describeWith } from '../../needs';
import { scratchFolder, startDisplay, until } from '../../programs';
import { X_NEEDS } from './rig';
import { onDisplay, readClipboard, watchDisplay } from './x-client';

afterEach(() => void vi.unstubAllEnvs());

describeWith(X_NEEDS, 'the desk process', () => {
  async function startDesk() {
    const display = await startDisplay(320, 200);
    const seen = await watchDisplay(display.name, 320, 200);
    const desk = fork(bundlePath('desk'), {
      serialization: 'advanced',
      execArgv: [],
      env: { DISPLAY: display.name },
    });
    onTestFinished(async () => {
      desk.kill();
      await seen.stop();
      await display.stop();
    });
    desk.send({ kind: 'use', parts: ['keyboardMouse', 'clipboard'] });
    return { desk, seen, display: display.name };
  }

  it('releases its keys and ends when the engine is gone', async () => {
    const { desk, seen } = await startDesk();
    desk.send({ kind: 'input', events: [{ kind: 'key', key: 0x1a, down: true }] });
    await until('the key', () => seen.keys().length > 0);
    desk.disconnect();
    expect((await once(desk, 'exit'))[0]).toBe(0);
    await until('its release', () => seen.keys().length > 1);
    expect(seen.keys()).toEqual(['+25', '-25']);
  });

  it('still has a cursor to show when the program that set it has ended', async () => {
    const { desk, display } = await startDesk();
    const reports: { kind: string }[] = [];
    desk.on('message', (report) => reports.push(report));
    desk.send({ kind: 'use', parts: ['cursor'] });
    await until('the first shape', () => reports.length > 0);
    await onDisplay(display)('xsetroot', '-cursor_name', 'crosshair');
    await until('the next', () => reports.length > 1);
    expect(reports[1].shape.rgba).toContain(255);
  });

  it('keeps what was pasted after the session, and types exactly under Caps Lock', async () => {
    const { desk, seen, display } = await startDesk();
    desk.send({ kind: 'paste', text: 'kept' });
    desk.send({
      kind: 'input',
      events: [
        { kind: 'locks', caps: true, num: null },
        { kind: 'text', text: 'aB\u001b!' },
      ],
    });
    desk.send({ kind: 'finish' });
    await expect.poll(seen.typed, { timeout: 20_000 }).toBe('aB!');
    expect(await readClipboard(display)).toBe('kept');
  });
});

it.runIf(process.platform === 'linux')(
  'the doctor gives a fix for no display and no sound server',
  async () => {
    const folder = scratchFolder();
    onTestFinished(folder.remove);
    vi.stubEnv('DISPLAY', '');
    vi.stubEnv('XDG_SESSION_TYPE', 'x11');
    vi.stubEnv('WAYLAND_DISPLAY', '');
    vi.stubEnv('PULSE_SERVER', `unix:${folder.path}/none`);
    const findings = [...(await diagnoseInput()), ...(await diagnoseSound())].filter(
      ({ name }) => name !== 'Gamepads',
    );
    expect(findings).toMatchObject(
      ['Keyboard and mouse', 'Cursor', 'Clipboard', 'Sound'].map((name) => ({
        name,
        works: false,
        fix: expect.any(String),
      })),
    );
  },
);
