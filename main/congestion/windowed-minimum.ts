/** The minimum of the samples since any recent time, in constant time for each sample. */
export class WindowedMinimum {
  // Only samples with no smaller one after them can ever be the answer, so both lists rise.
  private readonly timesMs: number[] = [];
  private readonly values: number[] = [];

  constructor(private readonly horizonMs: number) {}

  add(value: number, nowMs: number): void {
    while ((this.values.at(-1) ?? -Infinity) >= value) {
      this.values.pop();
      this.timesMs.pop();
    }
    this.values.push(value);
    this.timesMs.push(nowMs);
    while ((this.timesMs[0] ?? nowMs) < nowMs - this.horizonMs) {
      this.values.shift();
      this.timesMs.shift();
    }
  }

  /** Over the whole horizon; Infinity before the first sample. */
  get value(): number {
    return this.values[0] ?? Infinity;
  }

  /** The latest sample stands in if there is none since. */
  since(fromMs: number): number {
    let index = this.values.length - 1;
    while ((this.timesMs[index - 1] ?? -Infinity) >= fromMs) index--;
    return this.values[index] ?? Infinity;
  }
}
