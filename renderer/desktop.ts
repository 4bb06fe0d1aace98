import type { DesktopBridge } from '../main/contract/window';

/** What only the Electron shell can do. Undefined in a browser. */
export const desktop = (window as { tightloopDesktop?: DesktopBridge }).tightloopDesktop;
