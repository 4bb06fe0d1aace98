// A decoder that takes one frame at a time, and so is a bottleneck of its own when it is slow.
import type { Actor } from './network';

export interface DecoderSpec {
  decodeMs: number;
  decodeMsPerMbit: number;
  /** From decoded to shown. */
  displayMs: number;
}

export const SOFTWARE_DECODER: DecoderSpec = { decodeMs: 2, decodeMsPerMbit: 6, displayMs: 0 };

export class DecoderModel implements Actor {
  dueMs = Infinity;
  private readonly waiting: { id: number; doneMs: number }[] = [];

  constructor(
    private readonly spec: DecoderSpec,
    private readonly onDecoded: (id: number, nowMs: number) => void,
  ) {}

  push(id: number, sizeBytes: number, nowMs: number): void {
    const takesMs = this.spec.decodeMs + (this.spec.decodeMsPerMbit * sizeBytes * 8) / 1e6;
    const doneMs = Math.max(nowMs, this.waiting.at(-1)?.doneMs ?? 0) + takesMs;
    this.waiting.push({ id, doneMs });
    this.dueMs = Math.min(this.dueMs, doneMs);
  }

  run(nowMs: number): void {
    const done = this.waiting.shift();
    this.dueMs = this.waiting[0]?.doneMs ?? Infinity;
    if (done) this.onDecoded(done.id, nowMs);
  }
}
