// One outgoing connection, from finding the host to an open link.
import { formatEndpoint } from '../../contract/address';
import { messageOf } from '../../contract/errors';
import { Deadline } from '../../pairing/deadline';
import type { Link } from '../../pairing/link';
import { negotiate, type MediaPath } from '../../pairing/negotiation';
import { requestEntry } from '../../pairing/viewer-handshake';
import { MAX_ADDRESSES, type DeviceStore } from '../../store/devices';
import type { EngineContext } from '../context';
import { sameEndpoint, type RememberedHost } from './destination';
import type { Reached } from './reach';
import { ownIdentity, ownName, pathThroughNat, warn } from './this-device';

const JOIN_LIMIT_MS = 20_000;

export interface Joined {
  link: Link;
  host: RememberedHost;
}

function withRoute({ host, via }: Reached, known: RememberedHost | undefined): RememberedHost {
  const record = { pairedAt: Date.now(), ...known, ...host };
  if (via.kind === 'rendezvous') return { ...record, rendezvous: via.endpoint };
  const others = (record.addresses ?? []).filter((other) => !sameEndpoint(other, via.endpoint));
  return { ...record, addresses: [via.endpoint, ...others].slice(0, MAX_ADDRESSES) };
}

export async function join(
  context: EngineContext,
  hosts: DeviceStore,
  reached: Reached,
  code: string | undefined,
  signal: AbortSignal,
): Promise<Joined> {
  const { channel, host, via } = reached;
  const { socket } = channel;
  const settings = context.state.settings.connection;
  const attempt = new Deadline(signal, JOIN_LIMIT_MS);
  attempt.signal.addEventListener('abort', () => socket.destroy());
  try {
    const known = hosts.withKey(host.key);
    const identity = await ownIdentity(context);
    const self = { identity, name: ownName(settings), pinned: known !== undefined, code };
    const codeKey = await requestEntry(channel, host, self);
    const path: MediaPath =
      via.kind === 'rendezvous'
        ? pathThroughNat(settings, socket.remote)
        : { announce: false, bind: socket.local.host, dialled: socket.remote };
    const address = via.kind === 'direct' ? formatEndpoint(via.endpoint) : host.id;
    const peer = { name: host.name, address };
    const link = await negotiate({ channel, path, peer, codeKey, signal: attempt.signal });

    const record = withRoute(reached, known);
    await hosts.save(record).catch((error: unknown) => {
      warn(
        context,
        `Could not remember ${host.name}, so it will need a code again: ${messageOf(error)}`,
      );
    });
    return { link, host: record };
  } finally {
    attempt.release();
    socket.end();
  }
}
