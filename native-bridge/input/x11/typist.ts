// Types text on X11, which has only keys: with the layout's own key where it has the character,
// and otherwise with an unused keycode that is given that character for the time being.
import koffi from 'koffi';
import { nowMs } from '../../clock';
import { xlib, type Display } from './display';

export const CORE_KEYBOARD = 0x100;
export const CAPS_LOCK_MASK = 2;
const SHIFT_MASK = 1;
const SHIFT_KEYCODE = 50;
/** A program looks a key up when it gets to the event, so the meaning must last that long. */
const REBIND_AFTER_MS = 100;
const CONTROL_KEYSYMS: Record<string, number> = { '\n': 0xff0d, '\t': 0xff09 };

export function keysymOf(character: string): number | undefined {
  const point = character.codePointAt(0) ?? 0;
  if (/\p{Cc}/u.test(character)) return CONTROL_KEYSYMS[character];
  return point < 0x100 ? point : 0x1000000 + point;
}

export class Typist {
  /** By keycode, the longest unused first. */
  private readonly borrowed = new Map<number, number>();

  constructor(
    private readonly display: Display,
    private readonly press: (keycode: number, down: boolean) => void,
  ) {}

  type(text: string): void {
    const { handle } = this.display;
    const state = Buffer.alloc(32);
    xlib().XkbGetState(handle, CORE_KEYBOARD, state);
    const group = state.readUInt8(0) << 13;
    const locked = state.readUInt8(9);
    const caps = locked & CAPS_LOCK_MASK;
    if (caps) xlib().XkbLockModifiers(handle, CORE_KEYBOARD, CAPS_LOCK_MASK, 0);
    for (const character of text) {
      const keysym = keysymOf(character);
      if (keysym) this.tap(keysym, group | (locked & ~CAPS_LOCK_MASK));
    }
    if (caps) xlib().XkbLockModifiers(handle, CORE_KEYBOARD, CAPS_LOCK_MASK, caps);
    this.display.settle();
  }

  close(): void {
    for (const keycode of [...this.borrowed.keys()]) this.bind(keycode, 0);
  }

  private tap(keysym: number, state: number): void {
    // A round trip, so that a layout changed a moment ago is known.
    xlib().XSync(this.display.handle, 0);
    this.display.settle();
    const plain = this.find(keysym, state);
    const shifted = plain ? undefined : this.find(keysym, state | SHIFT_MASK);
    const keycode = plain ?? shifted ?? this.borrow(keysym);
    if (!keycode) return;
    if (this.borrowed.delete(keycode)) this.borrowed.set(keycode, nowMs());
    if (shifted) this.press(SHIFT_KEYCODE, true);
    this.press(keycode, true);
    this.press(keycode, false);
    if (shifted) this.press(SHIFT_KEYCODE, false);
  }

  private find(keysym: number, state: number): number | undefined {
    const found = [0];
    for (let keycode = 9; keycode < 256; keycode++) {
      xlib().XkbLookupKeySym(this.display.handle, keycode, state, [0], found);
      if (found[0] === keysym) return keycode;
    }
    return undefined;
  }

  private borrow(keysym: number): number | undefined {
    const keycode = this.unusedKeycode() ?? this.borrowed.keys().next().value;
    if (keycode) this.bind(keycode, keysym);
    return keycode;
  }

  private bind(keycode: number, keysym: number): void {
    const waitMs = (this.borrowed.get(keycode) ?? -Infinity) + REBIND_AFTER_MS - nowMs();
    if (waitMs > 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, waitMs);
    xlib().XChangeKeyboardMapping(this.display.handle, keycode, 2, [keysym, keysym], 1);
    this.borrowed.set(keycode, nowMs());
  }

  private unusedKeycode(): number | undefined {
    const first: [number] = [0];
    const last: [number] = [0];
    const width: [number] = [0];
    xlib().XDisplayKeycodes(this.display.handle, first, last);
    const count = last[0] - first[0] + 1;
    const table = xlib().XGetKeyboardMapping(this.display.handle, first[0], count, width);
    const keysyms = [...koffi.decode(table, 'ulong', count * width[0])].map(Number);
    xlib().XFree(table);
    // Keycode 8 is evdev's "no key", which toolkits pass over.
    for (let row = count - 1; row > 0; row--) {
      if (!keysyms.slice(row * width[0], (row + 1) * width[0]).some(Boolean)) return first[0] + row;
    }
    return undefined;
  }
}
