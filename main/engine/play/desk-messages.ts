// What passes between the engine and its desk process.
import type { CursorShape, InputEvent, Rumble } from '../../contract/play';
import type { Finding, Monitor } from '../../contract/video';

export type DeskPart = 'keyboardMouse' | 'gamepad' | 'cursor' | 'clipboard';

export type DeskOrder =
  /** A part that is left out lets go of what it holds, and ignores what is meant for it. */
  | { kind: 'use'; parts: DeskPart[] }
  | { kind: 'input'; events: InputEvent[]; monitor: Monitor | undefined }
  | { kind: 'paste'; text: string }
  | { kind: 'fetchClipboard' }
  | { kind: 'diagnose' }
  /** The session is over: the process ends once its clipboard is no longer needed. */
  | { kind: 'finish' }
  | { kind: 'quit' };

export type DeskReport =
  | { kind: 'trouble'; part: DeskPart; text: string }
  | { kind: 'cursor'; shape: CursorShape }
  /** Null is too much text. */
  | { kind: 'copy'; text: string | null }
  | { kind: 'rumble'; rumble: Rumble }
  | { kind: 'findings'; findings: Finding[] };
