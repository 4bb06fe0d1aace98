// While someone is connected, a small window above all others says who.
import { BrowserWindow, screen } from 'electron';
import { PAGE_URL, pagePreferences } from './chromium';
import type { SupervisedEngine } from './supervised-engine';

const SIZE = { width: 360, height: 48 };
const MARGIN = 16;

export function keepViewerSign(engine: SupervisedEngine): void {
  let shown: { viewer: string; window: BrowserWindow } | undefined;
  engine.on('state', ({ sharing }) => {
    const viewer = sharing.phase === 'on' ? sharing.viewer : null;
    if (viewer === (shown?.viewer ?? null)) return;
    const old = shown;
    shown = viewer === null ? undefined : { viewer, window: openSign(viewer) };
    old?.window.destroy();

    // Its button closes it, and however it is closed, the viewer goes with it.
    const window = shown?.window;
    window?.on('closed', () => {
      if (shown?.window !== window) return;
      shown = undefined;
      engine.send('share.dropViewer', {});
    });
  });
}

function openSign(viewer: string): BrowserWindow {
  const area = screen.getPrimaryDisplay().workArea;
  const window = new BrowserWindow({
    ...SIZE,
    x: area.x + area.width - SIZE.width - MARGIN,
    y: area.y + area.height - SIZE.height - MARGIN,
    title: 'Tightloop: someone is connected',
    backgroundColor: '#131920',
    show: false,
    frame: false,
    resizable: false,
    minimizable: false,
    skipTaskbar: true,
    alwaysOnTop: true,
    acceptFirstMouse: true,
    webPreferences: pagePreferences(),
  });
  window.setVisibleOnAllWorkspaces(true, {
    visibleOnFullScreen: true,
    skipTransformProcessType: true,
  });
  // Keeps it out of the captured picture, where the system can.
  window.setContentProtection(true);
  window.once('ready-to-show', () => window.showInactive());
  window.loadURL(`${PAGE_URL}?${new URLSearchParams({ viewer })}`).catch(() => undefined);
  return window;
}
