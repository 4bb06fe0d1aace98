// The way to the engine: a MessagePort in Electron, a WebSocket in a browser.
import { decode, encode } from '@msgpack/msgpack';
import type { EngineMessage, PageMessage } from '../main/contract/messages';
import { ENGINE_PORT_MESSAGE, ENGINE_SOCKET_PATH } from '../main/contract/window';
import { desktop } from './desktop';

const REDIAL_MS = 1000;

export interface ChannelListener {
  /** Comes again whenever a lost engine is back. */
  opened(send: (message: PageMessage) => void): void;
  received(message: EngineMessage): void;
  closed(): void;
}

export function openChannel(listener: ChannelListener): void {
  if (!desktop) return dial(listener);
  window.addEventListener('message', ({ source, data, ports: [port] }) => {
    if (source !== window || data !== ENGINE_PORT_MESSAGE) return;
    listener.closed();
    if (!port) return;
    port.onmessage = (event) => listener.received(event.data);
    listener.opened((message) => port.postMessage(message));
  });
  desktop.requestEngine();
}

function dial(listener: ChannelListener): void {
  const socket = new WebSocket(`ws://${location.host}${ENGINE_SOCKET_PATH}${location.search}`);
  socket.binaryType = 'arraybuffer';
  socket.onopen = () =>
    listener.opened((message) => socket.send(encode(message, { ignoreUndefined: true })));
  socket.onmessage = ({ data }) => listener.received(decode(data) as EngineMessage);
  socket.onclose = () => {
    listener.closed();
    setTimeout(() => dial(listener), REDIAL_MS);
  };
}
