// A virtual Xbox 360 pad on ViGEmBus. The numbers and layouts are those of its BusShared.h.
import type { PadState } from '../../../main/contract/play';
import { Unavailable } from '../../unavailable';
import type { OnRumble, VirtualPad } from '../devices';
import { ask, openBus, VIGEM_FIX, type Bus, type BusRequest } from './vigem-bus';

const BUS_EXTENDER = 0x2a;
const WRITE = 2;
const READ_WRITE = 3;
const control = (access: number, index: number): number =>
  (BUS_EXTENDER << 16) | (access << 14) | ((0x801 + index) << 2);
const PLUG_IN = control(WRITE, 0);
const UNPLUG = control(WRITE, 1);
const CHECK_VERSION = control(WRITE, 2);
const WAIT_READY = control(WRITE, 3);
const AWAIT_RUMBLE = control(READ_WRITE, 0x200);
const SUBMIT_REPORT = control(WRITE, 0x201);

const PROTOCOL_VERSION = 1;
const XBOX_360_WIRED = 0;
const VENDOR_AND_PRODUCT = 0x045e | (0x028e << 16);
/** Other programs' pads take serial numbers too. */
const MAX_SERIAL = 64;
const RUMBLE_POLL_MS = 8;

/** Every message is its own size, then 32-bit words. */
function message(...words: number[]): Buffer {
  return Buffer.from(Int32Array.of(4 + words.length * 4, ...words).buffer);
}

const pair = (low: number, high: number): number => (low & 0xffff) | (high << 16);

export class VigemPad implements VirtualPad {
  private readonly serial: number;
  private readonly timer: NodeJS.Timeout;
  private rumble: BusRequest;

  constructor(
    private readonly onRumble: OnRumble,
    private readonly bus: Bus = openBus(),
  ) {
    try {
      this.serial = this.plugIn();
    } catch (error) {
      bus.close();
      throw error;
    }
    this.rumble = this.awaitRumble();
    this.timer = setInterval(() => this.pollRumble(), RUMBLE_POLL_MS);
  }

  update(state: PadState): void {
    const report = [
      pair(state.buttons, state.leftTrigger | (state.rightTrigger << 8)),
      pair(state.leftX, state.leftY),
      pair(state.rightX, state.rightY),
    ];
    ask(this.bus, SUBMIT_REPORT, message(this.serial, ...report));
  }

  close(): void {
    clearInterval(this.timer);
    this.rumble.end();
    ask(this.bus, UNPLUG, message(this.serial));
    this.bus.close();
    this.onRumble(0, 0);
  }

  private plugIn(): number {
    if (!ask(this.bus, CHECK_VERSION, message(PROTOCOL_VERSION))) {
      throw new Unavailable('This version of ViGEmBus is not understood.', VIGEM_FIX);
    }
    for (let serial = 1; serial <= MAX_SERIAL; serial++) {
      if (!ask(this.bus, PLUG_IN, message(serial, XBOX_360_WIRED, VENDOR_AND_PRODUCT))) continue;
      // A first pad can take longer than we wait. The page repeats its state, so nothing is lost.
      ask(this.bus, WAIT_READY, message(serial));
      return serial;
    }
    throw new Unavailable('ViGEmBus would not plug in a pad.', 'Close other programs that use it.');
  }

  private awaitRumble(): BusRequest {
    return this.bus.begin(AWAIT_RUMBLE, message(this.serial, 0));
  }

  private pollRumble(): void {
    if (!this.rumble.wait(0)) return;
    const answer = this.rumble.end();
    this.rumble = this.awaitRumble();
    if (answer) this.onRumble(answer.readUInt8(8), answer.readUInt8(9));
  }
}
