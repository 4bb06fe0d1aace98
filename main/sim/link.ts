// One direction of a network path: a drop-tail queue at a bottleneck, then loss, then delay.
// The simulator drives it in virtual time, and the demo in real time.
import { PACKET_BYTES } from '../congestion/controller';
import { curveOf, type Capacity, type CapacityCurve } from './capacity';

/** `ms` is worth that long at the rate in force, or at a Mahimahi trace's mean. */
export type QueueLimit = { packets: number } | { bytes: number } | { ms: number };

/** Times count from the link's start. */
export interface LinkSpec {
  capacity: Capacity;
  /** One way. */
  delayMs: number;
  /** Endless if left out. */
  queue?: QueueLimit;
  /** 0 to 1. Lost packets have used the bottleneck, as on a radio. */
  lossRatio?: number;
  /** The mean length of a run of losses; left out, each loss is independent. */
  lossBurstPackets?: number;
  /** Up to this much more delay, uniformly. Packets stay in order. */
  jitterMs?: number;
  /** The share of packets that are held back by `lateMs`, so that others overtake them. */
  reorder?: { ratio: number; lateMs: number };
  /** Packets arrive in clumps, this far apart on average, as Wi-Fi aggregates them. */
  batchMs?: number;
  /** Nothing leaves for the last `forMs` of every `everyMs`, as during a Wi-Fi scan. */
  pauses?: { everyMs: number; forMs: number };
  /** Whatever is sent during one is lost. */
  outages?: readonly { atMs: number; forMs: number }[];
}

/** Called as a packet leaves the bottleneck, with its wait in the queue, and as one is dropped. */
export interface LinkObserver<Packet> {
  onServed(packet: Packet, sizeBytes: number, timeMs: number, waitedMs: number): void;
  onDropped(packet: Packet, cause: 'queue' | 'loss', timeMs: number): void;
}

interface Carried<Packet> {
  packet: Packet;
  sizeBytes: number;
  /** When it was queued, and after the bottleneck when it arrives. */
  timeMs: number;
  next: Carried<Packet> | undefined;
}

/** A queue given in time still takes a few packets when the rate is near zero. */
const MIN_QUEUE_BYTES = 2 * PACKET_BYTES;

export class Link<Packet> {
  observer: LinkObserver<Packet> | undefined;
  private curve: CapacityCurve;
  private readonly queue = new Line<Packet>();
  private readonly flight = new Line<Packet>();
  private queuedPackets = 0;
  private queuedBytes = 0;
  /** How far along the capacity curve the link is once the head of the queue has left. */
  private usedBytes = 0;
  private headStartMs = 0;
  private headLeavesMs = Infinity;
  private lastArrivalMs = 0;
  private batchEndMs = 0;
  private losing = false;

  constructor(
    private current: LinkSpec,
    private readonly random: () => number,
    private readonly startMs = 0,
  ) {
    this.curve = curveOf(current.capacity);
  }

  get spec(): Readonly<LinkSpec> {
    return this.current;
  }

  /** When `poll` may next deliver something; Infinity if the link is empty. */
  get nextDeadlineMs(): number {
    const arrivalMs = this.flight.first?.timeMs ?? Infinity;
    // Rounding in the sum must not put the deadline before the moment it stands for.
    const marginMs = this.startMs === 0 ? 0 : 1e-4;
    return this.startMs + Math.min(arrivalMs, this.headLeavesMs + this.current.delayMs) + marginMs;
  }

  /** Packets already queued leave at the new rate; those past the bottleneck keep their times. */
  configure(changes: Partial<LinkSpec>, nowMs: number): void {
    const timeMs = nowMs - this.startMs;
    this.serve(timeMs);
    this.current = { ...this.current, ...changes };
    if (!changes.capacity) return;
    this.curve = curveOf(changes.capacity);
    this.usedBytes = 0;
    this.startHead(timeMs);
  }

  /** `sizeBytes` is on the wire, headers included. False if the packet was not queued. */
  push(packet: Packet, sizeBytes: number, nowMs: number): boolean {
    const timeMs = nowMs - this.startMs;
    this.serve(timeMs);
    const cause = this.isOut(timeMs) ? 'loss' : this.isFull(sizeBytes, timeMs) && 'queue';
    if (cause) {
      this.observer?.onDropped(packet, cause, nowMs);
      return false;
    }
    this.queue.append({ packet, sizeBytes, timeMs, next: undefined });
    this.queuedBytes += sizeBytes;
    if (++this.queuedPackets === 1) this.startHead(timeMs);
    return true;
  }

  /** Hands over every packet that has arrived by now, in order of arrival. */
  poll(nowMs: number, deliver: (packet: Packet, arrivalMs: number) => void): void {
    const timeMs = nowMs - this.startMs;
    this.serve(timeMs);
    for (let due = this.flight.first; due && due.timeMs <= timeMs; due = this.flight.first) {
      this.flight.dropFirst();
      deliver(due.packet, this.startMs + due.timeMs);
    }
  }

  private isOut(timeMs: number): boolean {
    const { outages } = this.current;
    return outages?.some(({ atMs, forMs }) => timeMs >= atMs && timeMs < atMs + forMs) ?? false;
  }

  private isFull(sizeBytes: number, timeMs: number): boolean {
    const { queue } = this.current;
    if (!queue) return false;
    if ('packets' in queue) return this.queuedPackets >= queue.packets;
    const limitBytes =
      'bytes' in queue ? queue.bytes : (queue.ms * this.curve.nominalBps(timeMs)) / 8000;
    return this.queuedBytes + sizeBytes > Math.max(limitBytes, MIN_QUEUE_BYTES);
  }

  private startHead(timeMs: number): void {
    const head = this.queue.first;
    if (!head) {
      this.headLeavesMs = Infinity;
      return;
    }
    // Capacity that went unused is gone.
    this.usedBytes = Math.max(this.usedBytes, this.curve.bytesBefore(timeMs)) + head.sizeBytes;
    this.headStartMs = timeMs;
    this.headLeavesMs = this.afterPause(Math.max(timeMs, this.curve.timeOf(this.usedBytes)));
  }

  private afterPause(timeMs: number): number {
    const { pauses } = this.current;
    if (!pauses) return timeMs;
    const leftMs = pauses.everyMs - (timeMs % pauses.everyMs);
    return leftMs < pauses.forMs ? timeMs + leftMs : timeMs;
  }

  private serve(timeMs: number): void {
    for (let head = this.queue.first; head && this.headLeavesMs <= timeMs;) {
      const leftMs = this.headLeavesMs;
      this.queue.dropFirst();
      this.queuedPackets--;
      this.queuedBytes -= head.sizeBytes;
      const waitedMs = this.headStartMs - head.timeMs;
      this.observer?.onServed(head.packet, head.sizeBytes, this.startMs + leftMs, waitedMs);
      if (this.drawLoss()) {
        this.observer?.onDropped(head.packet, 'loss', this.startMs + leftMs);
      } else {
        head.timeMs = this.drawArrival(leftMs);
        this.flight.insertByTime(head);
      }
      this.startHead(leftMs);
      head = this.queue.first;
    }
  }

  /** Bursts follow Gilbert's two states, entered just often enough to keep the overall ratio. */
  private drawLoss(): boolean {
    const { lossRatio, lossBurstPackets } = this.current;
    if (!lossRatio) return false;
    let chance = lossRatio;
    if (lossBurstPackets !== undefined && lossBurstPackets * (1 - lossRatio) > 1) {
      const endChance = 1 / lossBurstPackets;
      chance = this.losing ? 1 - endChance : (endChance * lossRatio) / (1 - lossRatio);
    }
    this.losing = this.random() < chance;
    return this.losing;
  }

  private drawArrival(leftMs: number): number {
    const { delayMs, jitterMs, batchMs, reorder } = this.current;
    let arrivalMs = leftMs + delayMs;
    if (jitterMs) arrivalMs += jitterMs * this.random();
    if (batchMs) {
      if (arrivalMs > this.batchEndMs + 2 * batchMs) {
        this.batchEndMs = arrivalMs + batchMs * this.random();
      }
      while (this.batchEndMs < arrivalMs) this.batchEndMs += batchMs * (0.5 + this.random());
      arrivalMs = this.batchEndMs;
    }
    this.lastArrivalMs = Math.max(this.lastArrivalMs, arrivalMs);
    return this.lastArrivalMs + (reorder && this.random() < reorder.ratio ? reorder.lateMs : 0);
  }
}

/** A linked list, so that a queue seconds deep costs no more per packet than an empty one. */
class Line<Packet> {
  first: Carried<Packet> | undefined;
  private last: Carried<Packet> | undefined;

  append(item: Carried<Packet>): void {
    item.next = undefined;
    if (this.last) this.last.next = item;
    else this.first = item;
    this.last = item;
  }

  insertByTime(item: Carried<Packet>): void {
    if (!this.last || this.last.timeMs <= item.timeMs) return this.append(item);
    let before: Carried<Packet> | undefined;
    for (item.next = this.first; item.next && item.next.timeMs <= item.timeMs;) {
      before = item.next;
      item.next = before.next;
    }
    if (before) before.next = item;
    else this.first = item;
  }

  dropFirst(): void {
    this.first = this.first?.next;
    if (!this.first) this.last = undefined;
  }
}
