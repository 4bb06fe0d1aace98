// The cursor's shape, from the XFIXES extension.
import koffi from 'koffi';
import { copyBytes } from '../../foreign';
import { plainArrow, straighten } from '../cursor-shape';
import type { CursorWatch, OnCursor } from '../devices';
import { Display, xfixes, xlib } from './display';

const CURSOR_NOTIFY = 1;
const DISPLAY_CURSOR_MASK = 1;
/** Each pixel is 32 bits of premultiplied ARGB in a `long`. */
const PIXEL_BYTES = 8;

export function watchX11Cursor(onCursor: OnCursor): CursorWatch {
  const { XFixesGetCursorImage, XFixesSelectCursorInput } = xfixes();
  const display = new Display();

  function read(): void {
    const image = XFixesGetCursorImage(display.handle);
    // The server withholds a cursor whose program has ended, such as one set by xsetroot.
    if (!image) return onCursor(plainArrow());
    const [width, height, hotX, hotY] = koffi.decode(image, 4, 'uint16_t', 4);
    const pixels = copyBytes(koffi.decode(image, 24, 'void *'), width * height * PIXEL_BYTES);
    xlib().XFree(image);
    const rgba = Buffer.alloc(width * height * 4);
    for (let pixel = 0; pixel < width * height; pixel++) {
      const argb = pixels.readUInt32LE(pixel * PIXEL_BYTES);
      rgba.writeInt32BE((argb << 8) | (argb >>> 24), pixel * 4);
    }
    onCursor({ width, height, hotX, hotY, rgba: straighten(rgba) });
  }

  const changed = display.fixesEventBase() + CURSOR_NOTIFY;
  display.onEvent = (type) => type === changed && read();
  XFixesSelectCursorInput(display.handle, display.root, DISPLAY_CURSOR_MASK);
  read();
  display.settle();
  return display;
}
