// The way to the engine: a MessagePort in Electron, a WebSocket in a browser.
import { decode, encode } from '@msgpack/msgpack';
import type { EngineMessage, PageMessage } from '../main/contract/messages';
import {
  ENGINE_PORT_MESSAGE,
  ENGINE_SOCKET_PATH,
  REPLACED_CLOSE_CODE,
} from '../main/contract/page-link';
import { desktop } from './desktop';

const REDIAL_MS = 1000;

export interface ChannelListener {
  /** Comes again whenever a lost engine is back. */
  opened(send: (message: PageMessage) => void): void;
  received(message: EngineMessage): void;
  closed(why: 'lost' | 'replaced'): void;
}

export function openChannel(listener: ChannelListener): void {
  if (!desktop) return dial(listener);
  window.addEventListener('message', ({ source, data, ports: [port] }) => {
    if (source !== window || data !== ENGINE_PORT_MESSAGE || !port) return;
    listener.closed('lost');
    port.onmessage = (event) => listener.received(event.data);
    listener.opened((message) => port.postMessage(message));
  });
  desktop.requestEngine();
}

function dial(listener: ChannelListener): void {
  const socket = new WebSocket(`ws://${location.host}${ENGINE_SOCKET_PATH}${location.search}`);
  socket.binaryType = 'arraybuffer';
  // Each WebSocket message crosses three processes, so those of one task travel together.
  const batch: PageMessage[] = [];
  const flush = (): void => socket.send(encode(batch.splice(0), { ignoreUndefined: true }));
  socket.onopen = () =>
    listener.opened((message) => {
      if (batch.push(message) === 1) queueMicrotask(flush);
    });
  socket.onmessage = ({ data }) => listener.received(decode(data) as EngineMessage);
  socket.onclose = ({ code }) => {
    if (code === REPLACED_CLOSE_CODE) return listener.closed('replaced');
    listener.closed('lost');
    setTimeout(() => dial(listener), REDIAL_MS);
  };
}
