// The window and what it shows.
import { z } from 'zod';

export const windowSettings = z.object({
  overlay: z.boolean().default(true),
  /** The overlay adds stages, graphs and the controller's values to its one line. */
  overlayDetail: z.boolean().default(true),
  theme: z.enum(['system', 'light', 'dark']).default('system'),
  /** Start at login, in the tray, already sharing. */
  shareAtLogin: z.boolean().default(false),
});

export const windowCommands = {};

/** Posted to the page with the engine's port, or with none when the engine has gone. */
export const ENGINE_PORT_MESSAGE = 'tightloop:engine';
export const ENGINE_SOCKET_PATH = '/engine';

/** What the Electron shell offers the page. */
export interface DesktopBridge {
  requestEngine(): void;
  /** Unlike the page's own request, this needs no click and no window manager. */
  setFullscreen(on: boolean): void;
  /** Called at once with the present state. */
  onFullscreen(handler: (on: boolean) => void): void;
}
