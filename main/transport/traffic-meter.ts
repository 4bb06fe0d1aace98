import type { Feedback, PacketKind } from '../congestion/controller';
import type { SenderSample } from '../contract/stats';
import { LinkMeter } from './link-meter';

type Rates = Pick<
  SenderSample,
  'intervalMs' | 'atMs' | 'busyRatio' | 'sentBps' | 'deliveredBps' | 'paddingBps' | 'repairBps'
>;

const DATAGRAM_MEMORY_MS = 500;

/** Counts bytes on the wire by what they were for. */
export class TrafficMeter {
  private bytes = { sent: 0, delivered: 0, padding: 0, repair: 0 };
  private readonly link = new LinkMeter();
  private datagramBytes = 0;
  private datagramMs = 0;

  constructor(private sinceMs: number) {}

  addSent(kind: PacketKind, sizeBytes: number, nowMs: number): void {
    this.bytes.sent += sizeBytes;
    if (kind === 'padding' || kind === 'probe') this.bytes.padding += sizeBytes;
    else if (kind === 'repair' || kind === 'retransmission') this.bytes.repair += sizeBytes;
    else if (kind === 'datagram') {
      this.datagramBytes = this.recentDatagramBytes(nowMs) + sizeBytes;
      this.datagramMs = nowMs;
    }
  }

  addFeedback({ acked }: Feedback): void {
    for (const packet of acked) {
      this.bytes.delivered += packet.sizeBytes;
      this.link.add(packet);
    }
  }

  /** What sound and the like have been taking. */
  datagramBps(nowMs: number): number {
    return (this.recentDatagramBytes(nowMs) * 8000) / DATAGRAM_MEMORY_MS;
  }

  /** The rates since the last call. */
  take(nowMs: number): Rates {
    const { sent, delivered, padding, repair } = this.bytes;
    const intervalMs = nowMs - this.sinceMs;
    const rate = (bytes: number): number => Math.round((bytes * 8000) / (intervalMs || 1));
    const rates = {
      intervalMs,
      atMs: nowMs,
      busyRatio: this.link.takeBusyRatio(intervalMs || 1),
      sentBps: rate(sent),
      deliveredBps: rate(delivered),
      paddingBps: rate(padding),
      repairBps: rate(repair),
    };
    this.bytes = { sent: 0, delivered: 0, padding: 0, repair: 0 };
    this.sinceMs = nowMs;
    return rates;
  }

  private recentDatagramBytes(nowMs: number): number {
    return this.datagramBytes * Math.exp((this.datagramMs - nowMs) / DATAGRAM_MEMORY_MS);
  }
}
