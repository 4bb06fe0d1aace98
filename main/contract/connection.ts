// Sharing this PC, and connecting to another.
import { z } from 'zod';

export const DEFAULT_PORT = 47800;

export const connectionSettings = z.object({
  /** 0 picks a free one. */
  port: z.int().min(0).max(65535).default(DEFAULT_PORT),
  /** Null is every address. */
  bind: z.string().max(64).nullable().default(null),
});

export type Sharing =
  | { phase: 'off' }
  | { phase: 'starting' }
  | { phase: 'on'; addresses: string[]; port: number; code: string; viewer: string | null }
  | { phase: 'failed'; message: string };

/** `waiting` is connected with nothing shown yet. The player is mounted from then on. */
export type Viewing =
  | { phase: 'off' }
  | { phase: 'connecting' | 'waiting' | 'streaming' | 'reconnecting'; host: string }
  | { phase: 'failed'; host: string; message: string };

export const connectionCommands = {
  /** The source is `screen` (the default), `demo` or a video file. */
  'share.start': z.object({ source: z.string().max(4096).optional() }),
  'share.stop': z.object({}),
  'share.dropViewer': z.object({}),
  'view.connect': z.object({ address: z.string().max(300), code: z.string().max(40).optional() }),
  /** Also cancels an attempt, ends the demo and clears a failure. */
  'view.disconnect': z.object({}),
};

export interface ConnectionState {
  sharing: Sharing;
  viewing: Viewing;
}

export const connectionInitialState: ConnectionState = {
  sharing: { phase: 'off' },
  viewing: { phase: 'off' },
};
