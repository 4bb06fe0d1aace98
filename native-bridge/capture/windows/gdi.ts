// Copies a monitor with BitBlt, which works with any driver. FFmpeg's gdigrab was rejected: it
// paces itself, and wraps each picture in a BMP that is then copied twice more.
import koffi from 'koffi';
import type { Monitor } from '../../../main/contract/video';
import { nowMs } from '../../clock';
import { declare, lazily } from '../../foreign';
import { gdi32, user32 } from '../../input/windows/api';
import { block, type CaptureOptions, type Picture } from '../capture';
import type { Grabber } from '../monitor-capture';
import { PixelCopy } from '../pixel-copy';

const SOURCE_COPY = 0xcc0020;
const CURSOR_SHOWING = 1;
const DRAW_NORMAL = 3;

const api = lazily(() => ({
  ...user32(),
  ...gdi32(),
  ...declare(koffi.load('user32.dll'), {
    GetDC: 'void *(void *)',
    ReleaseDC: 'int (void *, void *)',
  }),
  ...declare(koffi.load('gdi32.dll'), {
    BitBlt: 'int (void *, int, int, int, int, void *, int, int, uint)',
  }),
}));

export class GdiGrabber implements Grabber {
  private readonly screen: bigint = api().GetDC(null);
  private readonly canvas: bigint = api().CreateCompatibleDC(null);
  private readonly bitmap: bigint;
  private readonly pixels: [bigint] = [0n];
  private readonly copy = new PixelCopy();
  private dueMs = -Infinity;

  constructor(
    private readonly monitor: Monitor,
    private readonly options: CaptureOptions,
    readonly isFallback = false,
  ) {
    // A BITMAPINFOHEADER: rows from the top, one plane, 32 bits.
    const header = new Int32Array(11);
    header.set([40, monitor.width, -monitor.height, 0x200001]);
    this.bitmap = api().CreateDIBSection(null, header, 0, this.pixels, null, 0);
    if (!this.screen || !this.canvas || !this.bitmap) {
      this.close();
      throw new Error(`Windows gave no bitmap for ${monitor.name}.`);
    }
    api().SelectObject(this.canvas, this.bitmap);
  }

  /** GDI cannot tell, so it may have changed once every frame interval. */
  waitForChange(timeoutMs: number): boolean {
    block(Math.min(timeoutMs, this.dueMs - nowMs()));
    return nowMs() >= this.dueMs;
  }

  grab(): Picture | undefined {
    this.dueMs = Math.max(nowMs(), this.dueMs + 1000 / this.options.fps);
    const { x, y, width, height } = this.monitor;
    if (!api().BitBlt(this.canvas, 0, 0, width, height, this.screen, x, y, SOURCE_COPY)) {
      throw new Error(`Windows refused to copy ${this.monitor.name}.`);
    }
    if (this.options.drawCursor) this.drawCursor();
    api().GdiFlush();
    return this.copy.take(this.pixels[0], width * 4, { width, height, order: 'bgr' });
  }

  close(): void {
    this.copy.close();
    api().DeleteDC(this.canvas);
    api().DeleteObject(this.bitmap);
    api().ReleaseDC(null, this.screen);
  }

  private drawCursor(): void {
    const { GetCursorInfo, GetIconInfo, DeleteObject, DrawIconEx } = api();
    const info = Buffer.alloc(24);
    info.writeUInt32LE(info.length);
    if (!GetCursorInfo(info) || !(info.readUInt32LE(4) & CURSOR_SHOWING)) return;
    const cursor = info.readBigUInt64LE(8);
    const icon = Buffer.alloc(32);
    if (!GetIconInfo(cursor, icon)) return;
    for (const offset of [16, 24]) DeleteObject(icon.readBigUInt64LE(offset));
    const left = info.readInt32LE(16) - icon.readInt32LE(4) - this.monitor.x;
    const top = info.readInt32LE(20) - icon.readInt32LE(8) - this.monitor.y;
    DrawIconEx(this.canvas, left, top, cursor, 0, 0, 0, null, DRAW_NORMAL);
  }
}
