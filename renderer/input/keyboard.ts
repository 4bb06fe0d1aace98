// Turns the browser's key events into the host's, and hides each system's quirks.
import { isModifier, keyByCode } from '../../main/contract/keys';
import type { PlaySettings } from '../../main/contract/play';
import { MAX_HELD_KEYS, MAX_TEXT_LENGTH } from '../../main/contract/play-units';
import type { SendInput } from './port';

/** The Ctrl that Windows invents comes with its AltGr, well within this. */
const ALT_GRAPH_WAIT_MS = 20;

export type ViewerSystem = 'windows' | 'mac' | 'other';
type Key = Pick<
  KeyboardEvent,
  'code' | 'key' | 'repeat' | 'isComposing' | 'ctrlKey' | 'altKey' | 'metaKey' | 'timeStamp'
> & { getModifierState(name: string): boolean };

export class Keyboard {
  private readonly down = new Set<number>();
  private locksSent = '';
  private waitingControl: { atMs: number; timer: ReturnType<typeof setTimeout> } | undefined;
  mode: PlaySettings['keyboardMode'] = 'physical';

  constructor(
    private readonly system: ViewerSystem,
    private readonly send: SendInput,
  ) {}

  get held(): number[] {
    return [...this.down];
  }

  /** The host has been told to let go of everything. */
  forget(): void {
    this.down.clear();
    this.locksSent = '';
    this.dropControl();
  }

  /** False if the key is left to the browser, which will turn it into text. */
  press(event: Key): boolean {
    if (this.mode === 'text' && this.makesText(event)) return false;
    if (this.isAltGraphControl(event)) return true;
    if (event.code === 'CapsLock' && this.system === 'mac') return this.tap(event.code);
    this.matchLocks(event);
    this.set(event.code, true);
    return true;
  }

  release(event: Key): void {
    this.sendControl();
    // A Mac reports Caps Lock going on as a press, and going off as a release.
    if (event.code === 'CapsLock' && this.system === 'mac') return void this.tap(event.code);
    // Windows keeps the press of Print Screen to itself.
    if (event.code === 'PrintScreen' && this.system === 'windows') this.set(event.code, true);
    this.set(event.code, false);
    // A Mac reports no release of a key while Command is down.
    if (this.system === 'mac' && event.code.startsWith('Meta')) {
      for (const key of this.down) if (!isModifier(key)) this.setUsage(key, false);
    }
    // With both Shifts down, Windows reports only the last release.
    if (this.system === 'windows' && event.key === 'Shift' && !event.getModifierState('Shift')) {
      for (const code of ['ShiftLeft', 'ShiftRight']) this.set(code, false);
    }
  }

  type(text: string): void {
    const characters = [...text];
    for (let at = 0; at < characters.length; at += MAX_TEXT_LENGTH / 2) {
      this.send({ kind: 'text', text: characters.slice(at, at + MAX_TEXT_LENGTH / 2).join('') });
    }
  }

  /** A click must not overtake the Ctrl that is being held back. */
  sendControl(): void {
    if (this.dropControl()) this.set('ControlLeft', true);
  }

  private dropControl(): boolean {
    const waiting = this.waitingControl;
    clearTimeout(waiting?.timer);
    this.waitingControl = undefined;
    return waiting !== undefined;
  }

  /** Windows sends AltGr as left Ctrl, then right Alt. The host must see only the second. */
  private isAltGraphControl(event: Key): boolean {
    if (this.system !== 'windows') return false;
    const sinceMs = event.timeStamp - (this.waitingControl?.atMs ?? -Infinity);
    if (event.code === 'AltRight' && sinceMs < ALT_GRAPH_WAIT_MS) this.dropControl();
    else this.sendControl();
    if (event.code !== 'ControlLeft') return false;
    if (!event.repeat) {
      const timer = setTimeout(() => this.sendControl(), ALT_GRAPH_WAIT_MS);
      this.waitingControl = { atMs: event.timeStamp, timer };
    }
    return true;
  }

  private makesText(event: Key): boolean {
    if (event.isComposing || ['Dead', 'Process', 'AltGraph', 'Compose'].includes(event.key)) {
      if (event.key === 'AltGraph') this.dropControl();
      return true;
    }
    const chooses = event.getModifierState('AltGraph') || (this.system === 'mac' && !event.ctrlKey);
    const shortcut = event.metaKey || ((event.ctrlKey || event.altKey) && !chooses);
    return [...event.key].length === 1 && !shortcut;
  }

  /** Systems disagree on whether a lock key's own event shows the state before or after it. */
  private matchLocks(event: Key): void {
    if (event.code === 'CapsLock' || event.code === 'NumLock') {
      this.locksSent = '';
      return;
    }
    const caps = event.getModifierState('CapsLock');
    const num = this.system === 'mac' ? null : event.getModifierState('NumLock');
    if (this.locksSent === `${caps} ${num}`) return;
    this.locksSent = `${caps} ${num}`;
    this.send({ kind: 'locks', caps, num });
  }

  private tap(code: string): true {
    this.set(code, true);
    this.set(code, false);
    return true;
  }

  private set(code: string, down: boolean): void {
    const key = keyByCode.get(code);
    if (key) this.setUsage(key.usage, down);
  }

  private setUsage(key: number, down: boolean): void {
    if (down ? this.down.size >= MAX_HELD_KEYS : !this.down.delete(key)) return;
    if (down) this.down.add(key);
    this.send({ kind: 'key', key, down });
  }
}
