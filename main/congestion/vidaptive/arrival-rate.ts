import type { AckedPacket } from '../controller';

const MIN_SPAN_MS = 30;
const MIN_PACKETS = 8;

/** The rate at which the latest packets reached the viewer: the link's, if they were queued. */
export class ArrivalRate {
  private readonly packets: AckedPacket[] = [];

  add(acked: readonly AckedPacket[]): void {
    const { packets } = this;
    packets.push(...acked);
    const fromMs = (packets.at(-1)?.arrivalMs ?? 0) - MIN_SPAN_MS;
    let stale = 0;
    while (packets.length - stale > MIN_PACKETS && (packets[stale + 1]?.arrivalMs ?? 0) < fromMs)
      stale++;
    packets.splice(0, stale);
  }

  /** The longest gap is left out, so that one Wi-Fi pause does not read as a slow link. */
  get bps(): number {
    if (this.packets.length < MIN_PACKETS) return Infinity;
    let bytes = 0;
    let spanMs = 0;
    let longestMs = 0;
    let bytesAfterLongest = 0;
    this.packets.forEach(({ arrivalMs, sizeBytes }, index) => {
      const previous = this.packets[index - 1];
      if (!previous) return;
      const gapMs = arrivalMs - previous.arrivalMs;
      bytes += sizeBytes;
      spanMs += gapMs;
      if (gapMs > longestMs) [longestMs, bytesAfterLongest] = [gapMs, sizeBytes];
    });
    return spanMs > longestMs
      ? ((bytes - bytesAfterLongest) * 8000) / (spanMs - longestMs)
      : Infinity;
  }
}
