// A virtual pad with the identity and the controls that the kernel's xpad driver gives a wired
// Xbox 360 pad, so that games know its mapping.
import koffi from 'koffi';
import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import type { PadState } from '../../../main/contract/play';
import { PAD_BUTTONS as B } from '../../../main/contract/play-units';
import { lazily } from '../../foreign';
import { Unavailable } from '../../unavailable';
import type { OnRumble, VirtualPad } from '../devices';
import { RumbleEffects } from './rumble-effects';
import { KERNEL as K, OFFSETOF, SIZEOF } from './uinput-abi';

const NAME = 'Microsoft X-Box 360 pad';
const IDENTITY = [K.BUS_USB, 0x045e, 0x028e, 0x0110];
const MAX_EFFECTS = 16;
const UDEV_RULE = 'KERNEL=="uinput", TAG+="uaccess", OPTIONS+="static_node=uinput"';

const BUTTONS: [code: number, bit: number][] = [
  [K.BTN_A, B.a],
  [K.BTN_B, B.b],
  [K.BTN_X, B.x],
  [K.BTN_Y, B.y],
  [K.BTN_TL, B.leftShoulder],
  [K.BTN_TR, B.rightShoulder],
  [K.BTN_SELECT, B.back],
  [K.BTN_START, B.start],
  [K.BTN_MODE, B.guide],
  [K.BTN_THUMBL, B.leftStick],
  [K.BTN_THUMBR, B.rightStick],
];

const hat = ({ buttons }: PadState, less: number, more: number): number =>
  Math.sign(buttons & more) - Math.sign(buttons & less);
/** Linux has down positive. */
const flip = (value: number): number => Math.min(32767, -value);
const STICK = { min: -32768, max: 32767, flat: 128 };
const TRIGGER = { min: 0, max: 255, flat: 0 };
const HAT = { min: -1, max: 1, flat: 0 };
const AXES: [code: number, range: typeof STICK, value: (state: PadState) => number][] = [
  [K.ABS_X, STICK, (state) => state.leftX],
  [K.ABS_Y, STICK, (state) => flip(state.leftY)],
  [K.ABS_RX, STICK, (state) => state.rightX],
  [K.ABS_RY, STICK, (state) => flip(state.rightY)],
  [K.ABS_Z, TRIGGER, (state) => state.leftTrigger],
  [K.ABS_RZ, TRIGGER, (state) => state.rightTrigger],
  [K.ABS_HAT0X, HAT, (state) => hat(state, B.left, B.right)],
  [K.ABS_HAT0Y, HAT, (state) => hat(state, B.up, B.down)],
];

const ioctl = lazily(() => koffi.load(null).func('int ioctl(int, ulong, ...)'));

function openUinput(): number {
  try {
    return openSync('/dev/uinput', constants.O_RDWR | constants.O_NONBLOCK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'EACCES' && code !== 'EPERM') {
      throw new Unavailable('There is no /dev/uinput.', 'Load its driver: sudo modprobe uinput');
    }
    throw new Unavailable(
      'This user may not write to /dev/uinput.',
      `Put the line ${UDEV_RULE} in /etc/udev/rules.d/60-tightloop.rules, then restart the PC.`,
    );
  }
}

function inputEvent(type: number, code: number, value: number): Buffer {
  const event = Buffer.alloc(SIZEOF.input_event);
  event.writeUInt16LE(type, OFFSETOF.input_event.type);
  event.writeUInt16LE(code, OFFSETOF.input_event.code);
  event.writeInt32LE(value, OFFSETOF.input_event.value);
  return event;
}

export class UinputPad implements VirtualPad {
  private readonly file = openUinput();
  private readonly effects: RumbleEffects;
  private readonly watch: { close(): void };

  constructor(onRumble: OnRumble) {
    try {
      this.create();
    } catch (error) {
      closeSync(this.file);
      throw error;
    }
    this.effects = new RumbleEffects(onRumble);
    // A game's upload blocks until it is answered.
    this.watch = koffi.node.poll(this.file, { readable: true }, () => this.answer());
  }

  /** The kernel passes on only what has changed. */
  update(state: PadState): void {
    const events = [
      ...BUTTONS.map(([code, bit]) => inputEvent(K.EV_KEY, code, Math.sign(state.buttons & bit))),
      ...AXES.map(([code, , value]) => inputEvent(K.EV_ABS, code, value(state))),
      inputEvent(K.EV_SYN, K.SYN_REPORT, 0),
    ];
    writeSync(this.file, Buffer.concat(events));
  }

  close(): void {
    this.watch.close();
    this.effects.close();
    this.control(K.UI_DEV_DESTROY, 0);
    closeSync(this.file);
  }

  private control(request: number, argument: number | Buffer): boolean {
    const type = typeof argument === 'number' ? 'long' : 'void *';
    return ioctl()(this.file, request, type, argument) >= 0;
  }

  private create(): void {
    const must = (request: number, argument: number | Buffer): void => {
      if (this.control(request, argument)) return;
      const refusal = `The kernel refused to make a virtual pad (error ${koffi.errno()}).`;
      throw new Unavailable(refusal, 'It needs Linux 4.5 or later, with force feedback.');
    };
    for (const type of [K.EV_KEY, K.EV_ABS, K.EV_FF]) must(K.UI_SET_EVBIT, type);
    for (const [code] of BUTTONS) must(K.UI_SET_KEYBIT, code);
    for (const code of [K.FF_RUMBLE, K.FF_GAIN]) must(K.UI_SET_FFBIT, code);
    for (const [code, { min, max, flat }] of AXES) {
      const axis = Buffer.alloc(SIZEOF.uinput_abs_setup);
      const at = OFFSETOF.uinput_abs_setup;
      axis.writeUInt16LE(code, at.code);
      axis.writeInt32LE(min, at['absinfo.minimum']);
      axis.writeInt32LE(max, at['absinfo.maximum']);
      axis.writeInt32LE(flat, at['absinfo.flat']);
      must(K.UI_SET_ABSBIT, code);
      must(K.UI_ABS_SETUP, axis);
    }
    const setup = Buffer.alloc(SIZEOF.uinput_setup);
    const at = OFFSETOF.uinput_setup;
    IDENTITY.forEach((value, index) => setup.writeUInt16LE(value, at.id + index * 2));
    setup.write(NAME, at.name);
    setup.writeUInt32LE(MAX_EFFECTS, at.ff_effects_max);
    must(K.UI_DEV_SETUP, setup);
    must(K.UI_DEV_CREATE, 0);
  }

  private answer(): void {
    const event = Buffer.alloc(SIZEOF.input_event);
    try {
      if (readSync(this.file, event) < event.length) return;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EAGAIN') return;
      throw error;
    }
    const type = event.readUInt16LE(OFFSETOF.input_event.type);
    const code = event.readUInt16LE(OFFSETOF.input_event.code);
    const value = event.readInt32LE(OFFSETOF.input_event.value);
    if (type === K.EV_UINPUT && code === K.UI_FF_UPLOAD) this.upload(value);
    else if (type === K.EV_UINPUT && code === K.UI_FF_ERASE) this.erase(value);
    else if (type === K.EV_FF && code === K.FF_GAIN) this.effects.setGain(value);
    else if (type === K.EV_FF) this.effects.play(code, value);
  }

  private upload(requestId: number): void {
    const upload = Buffer.alloc(SIZEOF.uinput_ff_upload);
    const at = OFFSETOF.uinput_ff_upload;
    upload.writeInt32LE(requestId, at.request_id);
    if (!this.control(K.UI_BEGIN_FF_UPLOAD, upload)) return;
    this.effects.upload(upload.readInt16LE(at['effect.id']), {
      strong: upload.readUInt16LE(at['effect.u.rumble.strong_magnitude']),
      weak: upload.readUInt16LE(at['effect.u.rumble.weak_magnitude']),
      delayMs: upload.readUInt16LE(at['effect.replay.delay']),
      lengthMs: upload.readUInt16LE(at['effect.replay.length']),
    });
    this.control(K.UI_END_FF_UPLOAD, upload);
  }

  private erase(requestId: number): void {
    const erase = Buffer.alloc(SIZEOF.uinput_ff_erase);
    erase.writeInt32LE(requestId, OFFSETOF.uinput_ff_erase.request_id);
    if (!this.control(K.UI_BEGIN_FF_ERASE, erase)) return;
    this.effects.play(erase.readUInt32LE(OFFSETOF.uinput_ff_erase.effect_id), 0);
    this.control(K.UI_END_FF_ERASE, erase);
  }
}
