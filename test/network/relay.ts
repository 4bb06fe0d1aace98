// The thread that carries packets between two TUN devices through the simulator's link model.
import { workerData } from 'node:worker_threads';
import { Link } from '../../main/sim/link';
import type { Route } from '../../main/sim/route';
import { seededRandom } from '../../main/transport/random';
import { nowMs } from '../../native-bridge/clock';
import { libc, waiterFor } from './libc';
import { serve } from './thread';
import { Traffic } from './traffic';

/** The least time between two rounds. Waking for every packet would cost more than the codec. */
const TICK_MS = 0.2;
const LONGEST_WAIT_MS = 20;
const LATE_MS = 2;
const MTU_BYTES = 1500;
const PROTOCOL_OFFSET = 9;
const TCP = 6;

export type Relay = typeof handlers;

interface Packet {
  bytes: Uint8Array;
  sizeBytes: number;
}

const read = libc.func('long read(int fd, void *bytes, size_t size)');
const write = libc.func('long write(int fd, void *bytes, size_t size)');
const { hostFd, viewerFd } = workerData as { hostFd: number; viewerFd: number };
const waitForPacket = waiterFor([hostFd, viewerFd]);
const pause = waiterFor([]);
const spare: Packet[] = [];
let traffic = new Traffic(nowMs());

function direction(name: keyof Route, fromFd: number, toFd: number) {
  // A link that was replaced empties before its successor delivers, which keeps the order.
  const links: Link<Packet>[] = [];
  let roundMs = 0;

  function deliver(packet: Packet, arrivalMs: number) {
    write(toFd, packet.bytes, packet.sizeBytes);
    const kind = name === 'down' && packet.bytes[PROTOCOL_OFFSET] === TCP ? 'tcp' : name;
    traffic.add(kind, packet.sizeBytes, roundMs, roundMs - arrivalMs > LATE_MS);
    spare.push(packet);
  }

  return {
    restart(route: Route, seed: number, startMs: number) {
      links.push(new Link(route[name], seededRandom(seed), startMs));
    },
    /** Gives the time of the next delivery. */
    move(now: number) {
      roundMs = now;
      for (;;) {
        const packet = spare.pop() ?? { bytes: new Uint8Array(MTU_BYTES), sizeBytes: 0 };
        packet.sizeBytes = read(fromFd, packet.bytes, MTU_BYTES);
        const arrived = packet.sizeBytes > 0;
        if (!arrived || !links.at(-1)?.push(packet, packet.sizeBytes, now)) spare.push(packet);
        if (!arrived) break;
      }
      links[0]?.poll(now, deliver);
      while (links.length > 1 && links[0]!.nextDeadlineMs === Infinity) links.shift();
      return links[0]?.nextDeadlineMs ?? Infinity;
    },
  };
}

const down = direction('down', hostFd, viewerFd);
const up = direction('up', viewerFd, hostFd);

const handlers = {
  restart({ route, seed }: { route: Route; seed: number }) {
    const startMs = nowMs();
    down.restart(route, 2 * seed, startMs);
    up.restart(route, 2 * seed + 1, startMs);
    traffic = new Traffic(startMs);
    return startMs;
  },
  traffic: () => traffic,
};

serve(handlers, () => {
  const now = nowMs();
  const dueMs = Math.min(down.move(now), up.move(now), now + LONGEST_WAIT_MS);
  pause(TICK_MS);
  const leftMs = dueMs - nowMs();
  if (leftMs > 0) waitForPacket(leftMs);
});
