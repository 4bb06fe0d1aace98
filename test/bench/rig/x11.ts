// The little of Xlib that the benchmark uses.
import koffi from 'koffi';
import { waiterFor } from '../../network/libc';
import type { Area, Size } from './picture';
import { pictureBytes, type SharedPictures } from './shared-pictures';

function bind(library: string, ...signatures: string[]) {
  const loaded = koffi.load(library);
  return Object.fromEntries(
    signatures.map((text) => [/(\w+)\(/.exec(text)![1], loaded.func(text)]),
  );
}

const x = {
  ...bind(
    'libX11.so.6',
    'void *XOpenDisplay(str)',
    'int XConnectionNumber(void *)',
    'ulong XDefaultRootWindow(void *)',
    'void *XDefaultVisual(void *, int)',
    'void *XDefaultGC(void *, int)',
    'ulong XCreateSimpleWindow(void *, ulong, int, int, uint, uint, uint, ulong, ulong)',
    'ulong XCreateBitmapFromData(void *, ulong, void *, uint, uint)',
    'ulong XCreatePixmapCursor(void *, ulong, ulong, void *, void *, uint, uint)',
    'int XDefineCursor(void *, ulong, ulong)',
    'int XSelectInput(void *, ulong, long)',
    'int XMapRaised(void *, ulong)',
    'int XSetInputFocus(void *, ulong, int, ulong)',
    'int XQueryPointer(void *, ulong, void *, void *, void *, void *, void *, void *, void *)',
    'int XMoveResizeWindow(void *, ulong, int, int, uint, uint)',
    'int XPending(void *)',
    'int XNextEvent(void *, void *)',
    'int XSync(void *, int)',
  ),
  ...bind(
    'libXext.so.6',
    'int XShmAttach(void *, void *)',
    'void *XShmCreateImage(void *, void *, uint, int, void *, void *, uint, uint)',
    'int XShmPutImage(void *, ulong, void *, void *, int, int, int, int, uint, uint, int)',
    'int XShmGetImage(void *, ulong, void *, int, int, ulong)',
  ),
  ...bind(
    'libXdamage.so.1',
    'int XDamageQueryExtension(void *, void *, void *)',
    'ulong XDamageCreate(void *, ulong, int)',
  ),
  ...bind(
    'libXtst.so.6',
    'int XTestFakeKeyEvent(void *, uint, int, ulong)',
    'int XTestFakeButtonEvent(void *, uint, int, ulong)',
  ),
};

const SegmentInfo = koffi.struct({
  segment: 'ulong',
  id: 'int',
  address: 'void *',
  readOnly: 'int',
});
const DEPTH = 24;
const Z_PIXMAP = 2;
const ALL_PLANES = 0xffffffff;
const KEY_PRESS = 2;
const KEY_PRESS_MASK = 1;
const KEYCODE_OFFSET = 84;
const REVERT_TO_POINTER_ROOT = 1;
const REPORT_RAW_RECTANGLES = 0;

type Image = bigint;

/** The connection lasts as long as the process. */
export function openDisplay(name: string) {
  const display = x.XOpenDisplay(name);
  if (!display) throw new Error(`Could not open display ${name}`);
  const root = x.XDefaultRootWindow(display);
  const context = x.XDefaultGC(display, 0);
  const event = Buffer.alloc(192);
  const sync = () => void x.XSync(display, 0);
  const waitForSocket = waiterFor([x.XConnectionNumber(display)]);

  return {
    sync,

    attach(shared: SharedPictures): Image[] {
      const { id, address, width, height } = shared;
      const info = koffi.alloc(SegmentInfo, 1);
      koffi.encode(info, SegmentInfo, { segment: 0, id, address, readOnly: 0 });
      x.XShmAttach(display, info);
      const visual = x.XDefaultVisual(display, 0);
      return Array.from({ length: shared.count }, (_, index) => {
        const data = address + BigInt(index * pictureBytes(shared));
        return x.XShmCreateImage(display, visual, DEPTH, Z_PIXMAP, data, info, width, height);
      });
    },

    /** A window that takes keys and shows no pointer, which a capturer might draw in. */
    createWindow({ width, height }: Size) {
      const window = x.XCreateSimpleWindow(display, root, 0, 0, width, height, 0, 0, 0);
      const blank = x.XCreateBitmapFromData(display, window, Buffer.alloc(1), 1, 1);
      const black = Buffer.alloc(16);
      const cursor = x.XCreatePixmapCursor(display, blank, blank, black, black, 0, 0);
      x.XDefineCursor(display, window, cursor);
      x.XSelectInput(display, window, KEY_PRESS_MASK);
      return {
        raise() {
          x.XMapRaised(display, window);
          x.XSetInputFocus(display, window, REVERT_TO_POINTER_ROOT, 0);
        },
        put(image: Image, { x: left, y: top, width, height }: Area) {
          x.XShmPutImage(display, window, context, image, left, top, left, top, width, height, 0);
        },
      };
    },

    /** Does a window manager's job for the window under the pointer: full size, and the keyboard. */
    maximise({ width, height }: Size) {
      const found = new BigUint64Array(1);
      const unused = Buffer.alloc(8);
      x.XQueryPointer(display, root, unused, found, unused, unused, unused, unused, unused);
      if (!found[0]) return;
      x.XMoveResizeWindow(display, found[0], 0, 0, width, height);
      x.XSetInputFocus(display, found[0], REVERT_TO_POINTER_ROOT, 0);
      sync();
    },

    grab(image: Image, left = 0, top = 0) {
      x.XShmGetImage(display, root, image, left, top, ALL_PLANES);
    },

    /** From now on, anything drawn on the screen is an event. */
    watchDamage() {
      x.XDamageQueryExtension(display, Buffer.alloc(4), Buffer.alloc(4));
      x.XDamageCreate(display, root, REPORT_RAW_RECTANGLES);
    },

    /** Takes all events, waiting up to `limitMs` for the first. Says whether there were any. */
    takeEvents(limitMs: number, onKey?: (keycode: number) => void) {
      if (x.XPending(display) === 0) waitForSocket(limitMs);
      let any = false;
      while (x.XPending(display) > 0) {
        x.XNextEvent(display, event);
        if (event.readInt32LE(0) === KEY_PRESS) onKey?.(event.readUInt32LE(KEYCODE_OFFSET));
        any = true;
      }
      return any;
    },

    click() {
      x.XTestFakeButtonEvent(display, 1, 1, 0);
      x.XTestFakeButtonEvent(display, 1, 0, 0);
      sync();
    },

    tapKey(keycode: number) {
      x.XTestFakeKeyEvent(display, keycode, 1, 0);
      x.XTestFakeKeyEvent(display, keycode, 0, 0);
      sync();
    },
  };
}
