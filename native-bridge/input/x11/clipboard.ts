// The CLIPBOARD selection, as the ICCCM has it: its owner hands the text to each program that asks.
import { MAX_CLIPBOARD_BYTES } from '../../../main/contract/play-units';
import { copyBytes } from '../../foreign';
import type { Clipboard, OnCopy } from '../devices';
import { Display, EVENT_BYTES, xfixes, xlib } from './display';

const PROPERTY_NOTIFY = 28;
const SELECTION_CLEAR = 29;
const SELECTION_REQUEST = 30;
const SELECTION_NOTIFY = 31;
const PROPERTY_CHANGE_MASK = 1 << 22;
const SET_OWNER_MASK = 1;

/** The `long` at this place after an event's common header. */
const field = (event: Buffer, index: number): number => event.readUInt32LE(32 + index * 8);

export class X11Clipboard implements Clipboard {
  private readonly fixes = xfixes();
  private readonly display = new Display();
  private readonly window: number;
  private text: string | undefined;
  /** A long text comes in pieces. */
  private pieces: { kept: Buffer[]; sizeBytes: number } | undefined;

  constructor(private readonly onCopy: OnCopy) {
    const { handle, root } = this.display;
    const ownerChanged = this.display.fixesEventBase();
    this.window = xlib().XCreateSimpleWindow(handle, root, 0, 0, 1, 1, 0, 0, 0);
    xlib().XSelectInput(handle, this.window, PROPERTY_CHANGE_MASK);
    this.fixes.XFixesSelectSelectionInput(handle, root, this.atom('CLIPBOARD'), SET_OWNER_MASK);
    this.display.onEvent = (type, event) => {
      if (type === ownerChanged && field(event, 2) !== this.window) this.fetch();
      else if (type === SELECTION_NOTIFY && field(event, 3)) this.receive();
      else if (type === PROPERTY_NOTIFY && this.pieces && field(event, 3) === 0) this.receive();
      else if (type === SELECTION_REQUEST) this.answer(event);
      else if (type === SELECTION_CLEAR) this.text = undefined;
    };
    this.display.settle();
  }

  get serving(): boolean {
    return this.text !== undefined;
  }

  fetch(): void {
    this.pieces = undefined;
    const atoms = ['CLIPBOARD', 'UTF8_STRING', 'TIGHTLOOP'].map((name) => this.atom(name));
    xlib().XConvertSelection(this.display.handle, ...atoms, this.window, 0);
    xlib().XFlush(this.display.handle);
  }

  write(text: string): void {
    // First hear of any earlier loss of the selection, which would wipe this text.
    xlib().XSync(this.display.handle, 0);
    this.display.settle();
    this.text = text;
    xlib().XSetSelectionOwner(this.display.handle, this.atom('CLIPBOARD'), this.window, 0);
    this.display.settle();
  }

  close(): void {
    this.display.close();
  }

  private atom(name: string): number {
    return xlib().XInternAtom(this.display.handle, name, 0);
  }

  /** Reads and deletes our property, which also asks for the next piece. */
  private receive(): void {
    const type = [0];
    const format = [0];
    const count: [number] = [0];
    const left = [0];
    const data: [bigint | null] = [null];
    const request = [this.window, this.atom('TIGHTLOOP'), 0, MAX_CLIPBOARD_BYTES, 1, 0];
    xlib().XGetWindowProperty(this.display.handle, ...request, type, format, count, left, data);
    if (!data[0]) return;
    const bytes = copyBytes(data[0], format[0] === 8 ? count[0] : 0);
    xlib().XFree(data[0]);
    if (type[0] === this.atom('INCR')) this.pieces = { kept: [], sizeBytes: 0 };
    else if (left[0]) {
      this.pieces = undefined;
      this.onCopy(null);
    } else if (this.pieces) this.addPiece(this.pieces, bytes);
    else if (type[0] === this.atom('UTF8_STRING')) this.onCopy(bytes.toString());
  }

  /** A text that is too long is still read to its end, or its owner would wait for ever. */
  private addPiece(pieces: { kept: Buffer[]; sizeBytes: number }, bytes: Buffer): void {
    pieces.sizeBytes += bytes.length;
    const fits = pieces.sizeBytes <= MAX_CLIPBOARD_BYTES;
    if (fits) pieces.kept.push(bytes);
    if (bytes.length > 0) return;
    this.pieces = undefined;
    this.onCopy(fits ? Buffer.concat(pieces.kept).toString() : null);
  }

  private answer(request: Buffer): void {
    const { handle } = this.display;
    const requestor = field(request, 1);
    const target = field(request, 3);
    const property = field(request, 4) || target;
    const content = this.contentFor(target);
    if (content) xlib().XChangeProperty(handle, requestor, property, ...content);
    const reply = Buffer.alloc(EVENT_BYTES);
    reply.writeInt32LE(SELECTION_NOTIFY);
    [requestor, field(request, 2), target, content ? property : 0, field(request, 5)].forEach(
      (value, index) => reply.writeUInt32LE(value, 32 + index * 8),
    );
    xlib().XSendEvent(handle, requestor, 0, 0, reply);
  }

  private contentFor(
    target: number,
  ): [type: number, format: number, mode: 0, data: ArrayBufferView, count: number] | undefined {
    if (this.text === undefined) return undefined;
    const latin1 = this.atom('STRING');
    const utf8 = [this.atom('UTF8_STRING'), this.atom('text/plain;charset=utf-8')];
    if (target === this.atom('TARGETS')) {
      const targets = BigUint64Array.from([target, ...utf8, latin1], BigInt);
      return [this.atom('ATOM'), 32, 0, targets, targets.length];
    }
    if (target !== latin1 && !utf8.includes(target)) return undefined;
    const bytes =
      target === latin1
        ? Buffer.from(this.text.replace(/[\u0100-\u{10ffff}]/gu, '?'), 'latin1')
        : Buffer.from(this.text);
    return [target, 8, 0, bytes, bytes.length];
  }
}
