// Session logs, their exports and recordings.
import { z } from 'zod';

export const logSettings = z.object({});

export const logCommands = {};
export type LogResults = Record<never, never>;
export type LogState = Record<never, never>;
export type LogEvents = Record<never, never>;
export const logInitialState: LogState = {};
