// The window and what it shows.
import { z } from 'zod';

export const windowSettings = z.object({
  overlay: z.boolean().default(true),
});

export const windowCommands = {};
