// Sound on the audio lane. A resent frame would come too late to play, so each datagram carries
// the frames before it as well. docs/protocol-play.md has the bytes.
import type { SoundFrame } from '../contract/play';

const OPUS_STEREO = 1;
const HEADER_BYTES = 5;
/** Three of these fit a datagram; the encoder's usual frame is a third of it. */
export const MAX_SOUND_FRAME_BYTES = 360;
/** Two copies are kept up for this long after any loss. */
const LOSS_MEMORY_MS = 30_000;
/** On a clean link slower than this, the picture needs the copy's bits more. */
const THIN_LINK_BPS = 500_000;

export class SoundSender {
  private recent: SoundFrame[] = [];
  private lossMs = -Infinity;
  private copies = 1;

  observe(lossRatio: number, targetBps: number, nowMs: number): void {
    if (lossRatio > 0) this.lossMs = nowMs;
    const lossy = nowMs - this.lossMs < LOSS_MEMORY_MS;
    this.copies = Number(lossy) + Number(targetBps >= THIN_LINK_BPS);
  }

  pack(frame: SoundFrame): Uint8Array | undefined {
    if (frame.data.length > MAX_SOUND_FRAME_BYTES) return undefined;
    if (this.recent.at(-1)?.index !== frame.index - 1) this.recent = [];
    this.recent = [...this.recent, frame].slice(-1 - this.copies);
    const sizeBytes = this.recent.reduce((sum, { data }) => sum + 2 + data.length, HEADER_BYTES);
    const bytes = new Uint8Array(sizeBytes);
    const view = new DataView(bytes.buffer);
    view.setUint8(0, OPUS_STEREO);
    view.setUint32(1, frame.index + 1 - this.recent.length);
    let at = HEADER_BYTES;
    for (const { data } of this.recent) {
      view.setUint16(at, data.length);
      bytes.set(data, at + 2);
      at += 2 + data.length;
    }
    return bytes;
  }
}

export class SoundReceiver {
  private newest = -1;

  /** The frames that are new, in order. Throws a RangeError for a datagram that is cut short. */
  accept(bytes: Uint8Array): SoundFrame[] {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (view.getUint8(0) !== OPUS_STEREO) return [];
    const frames: SoundFrame[] = [];
    for (let at = HEADER_BYTES, index = view.getUint32(1); at < bytes.length; index++) {
      const end = at + 2 + view.getUint16(at);
      if (end > bytes.length) throw new RangeError('A sound frame runs past its datagram.');
      const data = Uint8Array.from(bytes.subarray(at + 2, end));
      if (index > this.newest && data.length > 0) frames.push({ index, data });
      at = end;
    }
    this.newest = frames.at(-1)?.index ?? this.newest;
    return frames;
  }
}
