// Input that is applied once and in order, and never waits for a retransmission timeout: every
// datagram starts at the oldest event not yet acknowledged, so any one that arrives is enough.
// Positions, sticks and totals of motion replace their older selves, which keeps datagrams small.
import type { InputEvent, PadState } from '../contract/play';
import { writeEvents, type InputEntry } from './input-wire';

/** Motion is sent at most this often. Keys and buttons go at once. */
const MOTION_INTERVAL_MS = 2;
const REPEAT_INTERVAL_MS = 8;
/** With no answer for this long the link is down, and repeating fast would only fill its queue. */
const OUTAGE_MS = 500;
const OUTAGE_REPEAT_INTERVAL_MS = 50;
const MAX_PENDING = 2048;
const MAX_STEP = 32767;

interface Pending {
  sequence: number;
  event: InputEvent;
  /** A later event with the same slot makes this one needless. */
  slot: string | undefined;
}

const pressedOf = (state: PadState): number =>
  state.buttons | (Math.sign(state.leftTrigger) << 16) | (Math.sign(state.rightTrigger) << 17);

export class InputSender {
  private pending: Pending[] = [];
  private sequence = 0;
  private total = { x: 0, y: 0 };
  private readonly padPressed = new Map<number, number>();
  private sentMs = -Infinity;
  private sentSequence = 0;
  private progressMs = 0;
  /** When `poll` next has something to send. */
  deadlineMs = Infinity;

  push(event: InputEvent, nowMs: number): void {
    if (this.pending.length === 0) this.progressMs = nowMs;
    // Minutes of typing into a dead link should not be played back when it returns.
    if (this.pending.length >= MAX_PENDING) {
      this.pending = this.pending.filter((entry) => entry.event.kind === 'unplug').slice(-16);
      this.push({ kind: 'releaseAll' }, nowMs);
    }
    if (event.kind === 'moveBy') {
      this.total = { x: (this.total.x + event.x) | 0, y: (this.total.y + event.y) | 0 };
      event = { kind: 'moveBy', ...this.total };
    }
    const slot = this.slotOf(event);
    if (slot) this.dropReplaced(slot);
    this.pending.push({ sequence: ++this.sequence, event, slot });
    this.deadlineMs = Math.min(this.deadlineMs, slot ? this.sentMs + MOTION_INTERVAL_MS : nowMs);
  }

  acknowledge(sequence: number, nowMs: number): void {
    if (sequence > this.sentSequence || sequence < (this.pending[0]?.sequence ?? Infinity)) return;
    this.pending = this.pending.filter((entry) => entry.sequence > sequence);
    this.progressMs = nowMs;
    if (this.pending.length === 0) this.deadlineMs = Infinity;
    else this.deadlineMs = Math.min(this.deadlineMs, this.sentMs + REPEAT_INTERVAL_MS);
  }

  poll(nowMs: number): Uint8Array | undefined {
    if (nowMs < this.deadlineMs) return undefined;
    const { bytes, count } = writeEvents(this.pending);
    this.sentSequence = Math.max(this.sentSequence, this.pending[count - 1]?.sequence ?? 0);
    this.sentMs = nowMs;
    const down = nowMs - this.progressMs > OUTAGE_MS;
    this.deadlineMs = nowMs + (down ? OUTAGE_REPEAT_INTERVAL_MS : REPEAT_INTERVAL_MS);
    return bytes;
  }

  private slotOf(event: InputEvent): string | undefined {
    if (event.kind === 'moveTo' || event.kind === 'moveBy' || event.kind === 'held') {
      return event.kind;
    }
    if (event.kind !== 'pad') return undefined;
    const before = this.padPressed.get(event.pad);
    this.padPressed.set(event.pad, pressedOf(event.state));
    return before === pressedOf(event.state) ? `pad ${event.pad}` : undefined;
  }

  /** Never reaches back past a key or a click, which must land where the pointer was. */
  private dropReplaced(slot: string): void {
    const at = this.pending.findLastIndex((entry) => !entry.slot || entry.slot === slot);
    if (this.pending[at]?.slot) this.pending.splice(at, 1);
  }
}

export class InputReceiver {
  private total = { x: 0, y: 0 };
  /** The number to acknowledge. */
  applied = 0;

  /** The events among these that are new. */
  accept(entries: InputEntry[]): InputEvent[] {
    const events: InputEvent[] = [];
    for (const { sequence, event } of entries) {
      if (sequence <= this.applied) continue;
      this.applied = sequence;
      if (event?.kind === 'moveBy') events.push(this.stepTo(event.x, event.y));
      else if (event) events.push(event);
    }
    return events;
  }

  private stepTo(x: number, y: number): InputEvent {
    const limit = (step: number): number => Math.max(-MAX_STEP, Math.min(MAX_STEP, step | 0));
    const step = { x: limit(x - this.total.x), y: limit(y - this.total.y) };
    this.total = { x, y };
    return { kind: 'moveBy', ...step };
  }
}
