// Runs in the sandbox, beside the page. It hands over the engine's port and nothing of Node.
import { contextBridge, ipcRenderer } from 'electron';
import { ENGINE_PORT_MESSAGE, type DesktopBridge } from '../contract/page-link';
import { ENGINE_CHANNEL, FULLSCREEN_CHANNEL } from './channels';

declare const window: { postMessage(message: string, origin: string, ports: unknown[]): void };

ipcRenderer.on(ENGINE_CHANNEL, ({ ports }) => window.postMessage(ENGINE_PORT_MESSAGE, '/', ports));

const bridge: DesktopBridge = {
  requestEngine: () => ipcRenderer.send(ENGINE_CHANNEL),
  enterFullscreen: () => ipcRenderer.send(FULLSCREEN_CHANNEL),
};
contextBridge.exposeInMainWorld('tightloopDesktop', bridge);
