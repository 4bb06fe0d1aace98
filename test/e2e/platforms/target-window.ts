// Runs under Wine: a window over the whole screen, red until it is clicked and green after.
// It gives the input that it got and its cursor, once a character beyond ASCII has been typed.
import koffi from 'koffi';
import { setTimeout as sleep } from 'node:timers/promises';
import { declare } from '../../../native-bridge/foreign';
import { watchWindowsCursor } from '../../../native-bridge/input/windows/cursor';

const VISIBLE_POPUP_THAT_TAKES_CLICKS = 0x90000100;
const ARROW = 32512;
const MESSAGE = { keyDown: 0x100, character: 0x102, leftDown: 0x201 };
/** As 0xBBGGRR. */
const [RED, GREEN] = [0x2020c0, 0x20c020];

function cursor() {
  return new Promise((resolve) =>
    watchWindowsCursor(({ width, rgba }) => {
      const opacities = new Set(rgba.filter((_, index) => index % 4 === 3));
      resolve({ width, solid: opacities.has(255), clear: opacities.has(0) });
    }),
  );
}

export default async function showTarget() {
  const api = declare(koffi.load('user32.dll'), {
    CreateWindowExW:
      'void *(uint, str16, str16, uint, int, int, int, int, void *, void *, void *, void *)',
    GetSystemMetrics: 'int (int)',
    SetForegroundWindow: 'int (void *)',
    PeekMessageW: 'int (void *, void *, uint, uint, uint)',
    TranslateMessage: 'int (void *)',
    ValidateRect: 'int (void *, void *)',
    LoadCursorW: 'void *(void *, intptr_t)',
    SetCursor: 'void *(void *)',
    GetDC: 'void *(void *)',
    FillRect: 'int (void *, void *, void *)',
  });
  const gdi = declare(koffi.load('gdi32.dll'), { CreateSolidBrush: 'void *(uint)' });
  const area = Int32Array.of(0, 0, api.GetSystemMetrics(0), api.GetSystemMetrics(1));
  const style = VISIBLE_POPUP_THAT_TAKES_CLICKS;
  const window = api.CreateWindowExW(0, 'STATIC', '', style, ...area, null, null, null, null);
  api.SetForegroundWindow(window);
  api.SetCursor(api.LoadCursorW(null, ARROW));
  const canvas = api.GetDC(window);
  const [red, green] = [RED, GREEN].map((colour) => gdi.CreateSolidBrush(colour));

  const got: { click?: number[]; scanCode?: number } = {};
  const message = Buffer.alloc(48);
  for (;;) {
    api.ValidateRect(window, null);
    api.FillRect(canvas, area, got.click ? green : red);
    if (!api.PeekMessageW(message, null, 0, 0, 1)) {
      await sleep(50);
      continue;
    }
    api.TranslateMessage(message);
    const kind = message.readUInt32LE(8);
    if (kind === MESSAGE.leftDown) got.click = [message.readInt16LE(24), message.readInt16LE(26)];
    if (kind === MESSAGE.keyDown) got.scanCode ??= message.readUInt8(26);
    if (kind === MESSAGE.character && message.readUInt16LE(16) > 0x7f) {
      return { ...got, character: message.toString('utf16le', 16, 18), cursor: await cursor() };
    }
  }
}
