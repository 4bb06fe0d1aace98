const BIN_MS = 10;

/** `down` leaves out TCP, so that a stream can be told from a download beside it. */
type Kind = 'down' | 'up' | 'tcp';

/** What a link delivered and when, IP headers included. */
export class Traffic {
  private readonly bytes: Record<Kind, number[]> = { down: [], up: [], tcp: [] };
  private packets = 0;
  private latePackets = 0;

  constructor(private readonly startMs: number) {}

  add(kind: Kind, sizeBytes: number, atMs: number, late: boolean) {
    const bins = this.bytes[kind];
    const bin = Math.floor((atMs - this.startMs) / BIN_MS);
    while (bins.length <= bin) bins.push(0);
    bins[bin]! += sizeBytes;
    this.packets++;
    if (late) this.latePackets++;
  }

  mbps(kind: Kind, fromMs: number, toMs: number) {
    const bin = (atMs: number) => Math.max(Math.round((atMs - this.startMs) / BIN_MS), 0);
    const bins = this.bytes[kind].slice(bin(fromMs), bin(toMs));
    return (bins.reduce((sum, bytes) => sum + bytes, 0) * 8) / (toMs - fromMs) / 1000;
  }

  /** The share of packets that the relay itself held up. */
  get latePercent() {
    return (100 * this.latePackets) / Math.max(this.packets, 1);
  }
}
