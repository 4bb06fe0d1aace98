// Reading and writing the bit fields of an H.264 parameter set.

/** Copies what it reads, so that a parameter set can be changed in a few places and kept in the rest. */
export class BitRewriter {
  private readonly input: number[];
  private readonly output: number[] = [];
  private position = 0;

  /** `escaped` is as it is in the stream, with emulation prevention bytes. */
  constructor(escaped: Uint8Array) {
    const bytes = escaped.filter(
      (byte, at) => !(byte === 3 && escaped[at - 1] === 0 && escaped[at - 2] === 0),
    );
    this.input = [...bytes].flatMap((byte) => bitsOf(byte, 8));
  }

  /** Reads without copying. */
  take(count: number): number {
    if (this.position + count > this.input.length) throw new Error('its SPS is cut short');
    const bits = this.input.slice(this.position, (this.position += count));
    return bits.reduce((value, bit) => value * 2 + bit, 0);
  }

  /** An Exp-Golomb number, without copying. */
  takeNumber(): number {
    let zeros = 0;
    while (this.take(1) === 0) zeros++;
    return 2 ** zeros - 1 + this.take(zeros);
  }

  put(value: number, count: number): number {
    this.output.push(...bitsOf(value, count));
    return value;
  }

  putNumber(value: number): number {
    const zeros = (value + 1).toString(2).length - 1;
    this.put(value + 1, 2 * zeros + 1);
    return value;
  }

  copy(count: number): number {
    return this.put(this.take(count), count);
  }

  copyNumber(): number {
    return this.putNumber(this.takeNumber());
  }

  copyNumbers(count: number): void {
    for (let left = count; left > 0; left--) this.copyNumber();
  }

  /** Adds the stop bit and the emulation prevention bytes. */
  finish(): Uint8Array {
    const bits = [...this.output, 1];
    const bytes: number[] = [];
    for (let at = 0; at < bits.length; at += 8) {
      const byte = parseInt(
        bits
          .slice(at, at + 8)
          .join('')
          .padEnd(8, '0'),
        2,
      );
      if (byte <= 3 && bytes.at(-1) === 0 && bytes.at(-2) === 0) bytes.push(3);
      bytes.push(byte);
    }
    return Uint8Array.from(bytes);
  }
}

function bitsOf(value: number, count: number): number[] {
  return Array.from({ length: count }, (_, at) => Math.floor(value / 2 ** (count - 1 - at)) % 2);
}
