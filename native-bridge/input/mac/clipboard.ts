// Text on the general pasteboard, which announces changes only by a counter.
import { MAX_CLIPBOARD_BYTES } from '../../../main/contract/play-units';
import type { Clipboard, OnCopy } from '../devices';
import { classNamed, nsString, pooled, send, textOf, type Id } from './objc';

const POLL_MS = 100;

const board = (): Id => send(classNamed('NSPasteboard'), 'generalPasteboard');
const changeCount = (): number => pooled(() => send(board(), 'changeCount', 'long'));
const plainText = (): [string, Id] => ['void *', nsString('public.utf8-plain-text')];

export class MacClipboard implements Clipboard {
  readonly serving = false;
  private seen = changeCount();
  private readonly timer = setInterval(() => changeCount() === this.seen || this.fetch(), POLL_MS);

  constructor(private readonly onCopy: OnCopy) {}

  write(text: string): void {
    pooled(() => {
      this.seen = send(board(), 'clearContents', 'long');
      send(board(), 'setString:forType:', 'bool', ['void *', nsString(text)], plainText());
    });
  }

  fetch(): void {
    this.seen = changeCount();
    pooled(() => {
      const string = send(board(), 'stringForType:', 'void *', plainText());
      if (!string) return;
      this.onCopy(
        send<number>(string, 'length', 'ulong') > MAX_CLIPBOARD_BYTES ? null : textOf(string),
      );
    });
  }

  close(): void {
    clearInterval(this.timer);
  }
}
