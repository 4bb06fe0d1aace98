// Keyboard and mouse through SendInput. Keys go by scan code, which is what games read.
import type { PhysicalKey } from '../../../main/contract/keys';
import type { Monitor } from '../../../main/contract/video';
import type { Injector } from '../devices';
import { user32 } from './api';

const INPUT_BYTES = 40;
const INPUT_KEYBOARD = 1;
const KEY = { extended: 1, up: 2, unicode: 4, scanCode: 8 };
const MOUSE = { move: 1, wheel: 0x800, sideWheel: 0x1000, virtualDesk: 0x4000, absolute: 0x8000 };
/** The flag for each button going down, and its number among the side ones. Up is the next bit. */
const BUTTONS = [
  [0x2, 0],
  [0x20, 0],
  [0x8, 0],
  [0x80, 1],
  [0x80, 2],
] as const;
const VIRTUAL_SCREEN = { left: 76, top: 77, width: 78, height: 79 };
const VK = { tab: 0x09, enter: 0x0d, pause: 0x13, capsLock: 0x14, numLock: 0x90 };
/** These two share a scan code, but for a prefix that SendInput cannot express. */
const BY_VIRTUAL_KEY: Record<string, number> = { Pause: VK.pause, NumLock: VK.numLock };
const CONTROL_CHARACTERS: Record<string, number> = { '\n': VK.enter, '\t': VK.tab };

function keyInput(virtualKey: number, scanCode: number, flags: number): Buffer {
  const input = Buffer.alloc(INPUT_BYTES);
  input.writeUInt32LE(INPUT_KEYBOARD, 0);
  input.writeUInt16LE(virtualKey, 8);
  input.writeUInt16LE(scanCode, 10);
  input.writeUInt32LE(flags, 12);
  return input;
}

function tapInputs(virtualKey: number, scanCode: number, flags: number): Buffer[] {
  return [keyInput(virtualKey, scanCode, flags), keyInput(virtualKey, scanCode, flags | KEY.up)];
}

function mouseInput(x: number, y: number, data: number, flags: number): Buffer {
  const input = Buffer.alloc(INPUT_BYTES);
  [x, y, data, flags].forEach((value, index) => input.writeInt32LE(value, 8 + index * 4));
  return input;
}

export class WindowsInjector implements Injector {
  readonly name = 'SendInput';

  constructor(
    private readonly api: Record<
      'SendInput' | 'GetSystemMetrics' | 'GetKeyState',
      (...values: unknown[]) => number
    > = user32(),
  ) {}

  key(key: PhysicalKey, down: boolean): void {
    const virtualKey = BY_VIRTUAL_KEY[key.code] ?? 0;
    const flags = (virtualKey ? 0 : KEY.scanCode) | (key.windows > 0xff ? KEY.extended : 0);
    this.send(keyInput(virtualKey, key.windows & 0xff, flags | (down ? 0 : KEY.up)));
  }

  repeatKey(key: PhysicalKey): void {
    this.key(key, true);
  }

  button(button: number, down: boolean): void {
    const [flag, side] = BUTTONS[button] ?? BUTTONS[0];
    this.send(mouseInput(0, 0, side, down ? flag : flag << 1));
  }

  /** Windows divides the box around all monitors, whose corner may be negative, into 65536 steps. */
  moveTo(x: number, y: number, monitor: Monitor): void {
    const metric = this.api.GetSystemMetrics;
    const step = (pixel: number, start: number, side: number): number =>
      Math.floor(((pixel - metric(start) + 0.5) * 65536) / metric(side));
    const { left, top, width, height } = VIRTUAL_SCREEN;
    const flags = MOUSE.move | MOUSE.absolute | MOUSE.virtualDesk;
    this.send(
      mouseInput(step(monitor.x + x, left, width), step(monitor.y + y, top, height), 0, flags),
    );
  }

  moveBy(x: number, y: number): void {
    this.send(mouseInput(x, y, 0, MOUSE.move));
  }

  wheel(x: number, y: number): void {
    if (y) this.send(mouseInput(0, 0, -y, MOUSE.wheel));
    if (x) this.send(mouseInput(0, 0, x, MOUSE.sideWheel));
  }

  /** By UTF-16 code unit: Windows joins the halves of a pair itself. */
  text(text: string): void {
    for (const unit of text.split('')) {
      const virtualKey = CONTROL_CHARACTERS[unit];
      if (virtualKey) this.send(...tapInputs(virtualKey, 0, 0));
      else if (!/\p{Cc}/u.test(unit)) this.send(...tapInputs(0, unit.charCodeAt(0), KEY.unicode));
    }
  }

  setLocks(caps: boolean, num: boolean | null): void {
    const isOn = (virtualKey: number): boolean => (this.api.GetKeyState(virtualKey) & 1) === 1;
    if (isOn(VK.capsLock) !== caps) this.send(...tapInputs(VK.capsLock, 0x3a, 0));
    if (num !== null && isOn(VK.numLock) !== num) {
      this.send(...tapInputs(VK.numLock, 0x45, KEY.extended));
    }
  }

  close(): void {}

  /** It is refused while the lock screen or an elevation prompt is up, and works again after. */
  private send(...inputs: Buffer[]): void {
    this.api.SendInput(inputs.length, Buffer.concat(inputs), INPUT_BYTES);
  }
}
