import type { DesktopBridge } from '../main/contract/page-link';

/** What only the Electron shell can do. Undefined in a browser. */
export const desktop = (window as { tightloopDesktop?: DesktopBridge }).tightloopDesktop;
