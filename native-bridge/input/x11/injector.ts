// Keyboard and mouse through the XTEST extension.
import type { PhysicalKey } from '../../../main/contract/keys';
import { WHEEL_NOTCH } from '../../../main/contract/play-units';
import type { Monitor } from '../../../main/contract/video';
import { declare, lazily, loadLibrary } from '../../foreign';
import { Unavailable } from '../../unavailable';
import type { Injector } from '../devices';
import { Display, xlib } from './display';
import { CAPS_LOCK_MASK, CORE_KEYBOARD, Typist } from './typist';

const EVDEV_OFFSET = 8;
const BUTTONS = [1, 2, 3, 8, 9];
const WHEEL_BUTTONS = { y: [4, 5], x: [6, 7] } as const;
const NUM_LOCK_KEYSYM = 0xff7f;

const xtest = lazily(() =>
  declare(loadLibrary('libXtst.so.6', 'libxtst6'), {
    XTestQueryExtension: 'int (void *, _Out_ int *, _Out_ int *, _Out_ int *, _Out_ int *)',
    XTestFakeKeyEvent: 'int (void *, uint, int, ulong)',
    XTestFakeButtonEvent: 'int (void *, uint, int, ulong)',
    XTestFakeMotionEvent: 'int (void *, int, int, int, ulong)',
    XTestFakeRelativeMotionEvent: 'int (void *, int, int, ulong)',
  }),
);

export class X11Injector implements Injector {
  readonly name = 'XTEST';
  private readonly xtest = xtest();
  private readonly display = new Display();
  private readonly typist = new Typist(this.display, (code, down) => this.keycode(code, down));
  private readonly scrolled = { x: 0, y: 0 };

  constructor() {
    if (this.xtest.XTestQueryExtension(this.display.handle, [0], [0], [0], [0])) return;
    this.display.close();
    throw new Unavailable('The X server lacks XTEST.', 'Enable that extension in its settings.');
  }

  key(key: PhysicalKey, down: boolean): void {
    this.keycode(key.evdev + EVDEV_OFFSET, down);
  }

  button(button: number, down: boolean): void {
    this.click(BUTTONS[button] ?? 1, down);
  }

  moveTo(x: number, y: number, monitor: Monitor): void {
    this.xtest.XTestFakeMotionEvent(this.display.handle, -1, monitor.x + x, monitor.y + y, 0);
    this.display.settle();
  }

  moveBy(x: number, y: number): void {
    this.xtest.XTestFakeRelativeMotionEvent(this.display.handle, x, y, 0);
    this.display.settle();
  }

  /** XTEST has only whole notches, so fine steps are saved up. */
  wheel(x: number, y: number): void {
    for (const [axis, step] of [
      ['x', x],
      ['y', y],
    ] as const) {
      if (step * this.scrolled[axis] < 0) this.scrolled[axis] = 0;
      this.scrolled[axis] += step;
      const button = WHEEL_BUTTONS[axis][step > 0 ? 1 : 0];
      while (Math.abs(this.scrolled[axis]) >= WHEEL_NOTCH) {
        this.scrolled[axis] -= Math.sign(step) * WHEEL_NOTCH;
        this.click(button, true);
        this.click(button, false);
      }
    }
  }

  text(text: string): void {
    this.typist.type(text);
  }

  setLocks(caps: boolean, num: boolean | null): void {
    const { handle } = this.display;
    const numMask = num === null ? 0 : xlib().XkbKeysymToModifiers(handle, NUM_LOCK_KEYSYM);
    const locked = (caps ? CAPS_LOCK_MASK : 0) | (num ? numMask : 0);
    xlib().XkbLockModifiers(handle, CORE_KEYBOARD, CAPS_LOCK_MASK | numMask, locked);
    this.display.settle();
  }

  close(): void {
    this.typist.close();
    this.display.close();
  }

  private keycode(keycode: number, down: boolean): void {
    this.xtest.XTestFakeKeyEvent(this.display.handle, keycode, Number(down), 0);
    this.display.settle();
  }

  private click(button: number, down: boolean): void {
    this.xtest.XTestFakeButtonEvent(this.display.handle, button, Number(down), 0);
    this.display.settle();
  }
}
