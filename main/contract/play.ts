// Input, sound, cursor and clipboard.
import { z } from 'zod';

export const playSettings = z.object({
  // What this PC grants as a host.
  allowKeyboardMouse: z.boolean().default(true),
  allowGamepad: z.boolean().default(true),
  allowSound: z.boolean().default(true),
  allowClipboard: z.boolean().default(true),
  // How it behaves as a viewer.
  mouseMode: z.enum(['desktop', 'game']).default('desktop'),
  /** `text` sends the characters typed, for mismatched layouts and input methods. */
  keyboardMode: z.enum(['physical', 'text']).default('physical'),
  shareClipboard: z.boolean().default(true),
  volume: z.number().min(0).max(1).default(1),
  muted: z.boolean().default(false),
});
export type PlaySettings = z.infer<typeof playSettings>;

export const MAX_PADS = 4;
export const MAX_HELD_KEYS = 32;
/** UTF-16 code units in one text event. */
export const MAX_TEXT_LENGTH = 64;
export const MAX_CLIPBOARD_BYTES = 128 * 1024;
export const MAX_CURSOR_SIDE = 128;
/** The last column or row of the picture, as a pointer position. */
export const POINTER_SCALE = 65535;
/** One click of a wheel. */
export const WHEEL_NOTCH = 120;
/** The page repeats what it holds this often; a host that hears nothing for longer lets go. */
export const HOLD_REFRESH_MS = 200;
export const HOLD_LIMIT_MS = 1000;

/** XInput's bits. */
export const PAD_BUTTONS = {
  up: 0x0001,
  down: 0x0002,
  left: 0x0004,
  right: 0x0008,
  start: 0x0010,
  back: 0x0020,
  leftStick: 0x0040,
  rightStick: 0x0080,
  leftShoulder: 0x0100,
  rightShoulder: 0x0200,
  guide: 0x0400,
  a: 0x1000,
  b: 0x2000,
  x: 0x4000,
  y: 0x8000,
} as const;

const byte = z.int().min(0).max(255);
const word = z.int().min(0).max(65535);
const signedWord = z.int().min(-32768).max(32767);
const padIndex = z.int().min(0).lt(MAX_PADS);

/** As XInput has it: up and right are positive. */
const padStateSchema = z.object({
  buttons: word,
  leftTrigger: byte,
  rightTrigger: byte,
  leftX: signedWord,
  leftY: signedWord,
  rightX: signedWord,
  rightY: signedWord,
});
export type PadState = z.infer<typeof padStateSchema>;

export const PAD_AT_REST: PadState = {
  buttons: 0,
  leftTrigger: 0,
  rightTrigger: 0,
  leftX: 0,
  leftY: 0,
  rightX: 0,
  rightY: 0,
};

/** A key is its USB usage (see keys.ts). Right and down are positive. */
export const inputEventSchema = z.discriminatedUnion('kind', [
  /** Down while already down is a repeat. */
  z.object({ kind: z.literal('key'), key: byte, down: z.boolean() }),
  /** Left, middle, right, back, forward. */
  z.object({ kind: z.literal('button'), button: z.int().min(0).max(4), down: z.boolean() }),
  z.object({ kind: z.literal('moveTo'), x: word, y: word }),
  z.object({ kind: z.literal('moveBy'), x: signedWord, y: signedWord }),
  z.object({ kind: z.literal('wheel'), x: signedWord, y: signedWord }),
  z.object({ kind: z.literal('text'), text: z.string().min(1).max(MAX_TEXT_LENGTH) }),
  /** Null where the viewer has no such lock. */
  z.object({ kind: z.literal('locks'), caps: z.boolean(), num: z.boolean().nullable() }),
  /** The keys that are down now. It also shows that the viewer is still there. */
  z.object({ kind: z.literal('held'), keys: z.array(byte).max(MAX_HELD_KEYS) }),
  z.object({ kind: z.literal('releaseAll') }),
  z.object({ kind: z.literal('pad'), pad: padIndex, state: padStateSchema }),
  z.object({ kind: z.literal('unplug'), pad: padIndex }),
]);
export type InputEvent = z.infer<typeof inputEventSchema>;

export interface Rumble {
  pad: number;
  /** The low and the high frequency motor, 0 to 255. */
  strong: number;
  weak: number;
}

/** What a host grants and is able to do. */
export const hostOfferSchema = z.object({
  keyboardMouse: z.boolean(),
  gamepad: z.boolean(),
  sound: z.boolean(),
  clipboard: z.boolean(),
});
export type HostOffer = z.infer<typeof hostOfferSchema>;

export interface CursorShape {
  width: number;
  height: number;
  hotX: number;
  hotY: number;
  /** Rows from the top, with straight alpha. A hidden cursor is a clear one. */
  rgba: Uint8Array;
}

/** `inPicture`: the host draws it, so the viewer must not. Null: the source has no cursor. */
export type HostCursor = CursorShape | 'inPicture' | null;

export const SOUND_RATE = 48_000;
export const SOUND_FRAME_MS = 10;
export const SOUND_FRAME_SAMPLES = (SOUND_RATE * SOUND_FRAME_MS) / 1000;

/** One frame of stereo Opus. Frames come once each, but not always in order. */
export interface SoundFrame {
  /** Counts frames of the host's sound card, silent ones too. */
  index: number;
  /** Silence follows, and is not sent. */
  last: boolean;
  data: Uint8Array;
}

export const playCommands = {
  'input.send': z.object({ events: z.array(inputEventSchema).max(256) }),
  /** What the player is doing, whenever that changes. */
  'input.status': z.object({ focused: z.boolean(), localCursor: z.boolean(), sound: z.boolean() }),
};
export type PlayerStatus = z.infer<(typeof playCommands)['input.status']>;

/** Both are of the host being viewed. */
export interface PlayState {
  hostOffer: HostOffer | null;
  hostCursor: HostCursor;
}

export interface PlayEvents {
  sound: SoundFrame;
  rumble: Rumble;
}

export const playInitialState: PlayState = { hostOffer: null, hostCursor: null };
