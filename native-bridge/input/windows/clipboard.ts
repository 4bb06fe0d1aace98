// Text on the clipboard. Another program may have it open, so both directions retry on a timer.
import koffi from 'koffi';
import { MAX_CLIPBOARD_BYTES } from '../../../main/contract/play-units';
import { copyBytes } from '../../foreign';
import type { Clipboard, OnCopy } from '../devices';
import { kernel32, user32 } from './api';

const POLL_MS = 100;
const CF_UNICODETEXT = 13;
const GMEM_MOVEABLE = 2;
const HWND_MESSAGE = -3;
/** A line end is one byte of ours and four of Windows'. */
const MAX_READ_BYTES = MAX_CLIPBOARD_BYTES * 4 + 2;

export class WindowsClipboard implements Clipboard {
  readonly serving = false;
  private seen: number | undefined = user32().GetClipboardSequenceNumber();
  private unwritten: string | undefined;
  private readonly timer = setInterval(() => this.poll(), POLL_MS);

  constructor(private readonly onCopy: OnCopy) {}

  write(text: string): void {
    this.unwritten = text;
    this.poll();
  }

  fetch(): void {
    this.seen = undefined;
    this.poll();
  }

  close(): void {
    clearInterval(this.timer);
  }

  private poll(): void {
    const api = user32();
    if (this.unwritten === undefined && api.GetClipboardSequenceNumber() === this.seen) return;
    // Writing needs a window. One that lasted would hang other programs, as we pump no messages.
    const window = api.CreateWindowExW(
      0,
      'STATIC',
      '',
      0,
      0,
      0,
      0,
      0,
      HWND_MESSAGE,
      null,
      null,
      null,
    );
    if (api.OpenClipboard(window)) {
      if (this.unwritten === undefined) this.read();
      else this.store(this.unwritten);
      this.unwritten = undefined;
      api.CloseClipboard();
      this.seen = api.GetClipboardSequenceNumber();
    }
    api.DestroyWindow(window);
  }

  private read(): void {
    const memory = user32().GetClipboardData(CF_UNICODETEXT);
    const pointer = memory && kernel32().GlobalLock(memory);
    if (!pointer) return;
    const sizeBytes = Math.min(kernel32().GlobalSize(memory), MAX_READ_BYTES);
    const [text = '', rest] = copyBytes(pointer, sizeBytes).toString('utf16le').split('\0', 2);
    kernel32().GlobalUnlock(memory);
    const cut = rest === undefined && sizeBytes === MAX_READ_BYTES;
    this.onCopy(cut ? null : text.replaceAll('\r\n', '\n'));
  }

  private store(text: string): void {
    const bytes = Buffer.from(`${text.replace(/\r?\n/g, '\r\n')}\0`, 'utf16le');
    const memory = kernel32().GlobalAlloc(GMEM_MOVEABLE, bytes.length);
    if (!memory) return;
    koffi.encode(kernel32().GlobalLock(memory), 'uint8_t', bytes, bytes.length);
    kernel32().GlobalUnlock(memory);
    user32().EmptyClipboard();
    if (!user32().SetClipboardData(CF_UNICODETEXT, memory)) kernel32().GlobalFree(memory);
  }
}
