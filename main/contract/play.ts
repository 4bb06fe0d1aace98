// Input, sound, cursor and clipboard.
import { z } from 'zod';

export const playSettings = z.object({
  allowKeyboardMouse: z.boolean().default(true),
  allowGamepad: z.boolean().default(true),
  allowSound: z.boolean().default(true),
  allowClipboard: z.boolean().default(true),
  mouseMode: z.enum(['desktop', 'game']).default('desktop'),
  volume: z.number().min(0).max(1).default(1),
  muted: z.boolean().default(false),
});

export const playCommands = {};
export type PlayState = Record<never, never>;
export type PlayEvents = Record<never, never>;
export const playInitialState: PlayState = {};
