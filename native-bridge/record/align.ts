// Finds which picture of the source a recorded picture shows, by comparing thumbnails. Times cannot
// tell: a recording starts anywhere, the host skips frames, and the source loops or waits.

/** How far ahead of the last match is searched before the whole source is. */
const NEARBY_PICTURES = 30;
/** A match this many times worse than usual is taken to have lost its place. */
const LOST_FACTOR = 3;
/** The whole source is searched this often anyway, in case the usual match is a wrong one. */
const RECHECK_PICTURES = 60;

/** The sum of squared differences, or something above `limit` once it has passed that. */
function distance(a: Uint8Array, b: Uint8Array, limit: number): number {
  let sum = 0;
  for (let index = 0; index < a.length && sum <= limit; index++) {
    const difference = (a[index] ?? 0) - (b[index] ?? 0);
    sum += difference * difference;
  }
  return sum;
}

export class Aligner {
  private position = 0;
  private matched = 0;
  private usualDistance = 0;

  constructor(private readonly source: readonly Uint8Array[]) {}

  /** Of equal pictures, takes the first from the last match on, so the source is read forwards. */
  match(thumbnail: Uint8Array): { index: number; meanSquaredError: number } {
    const recheck = this.matched++ % RECHECK_PICTURES === 0;
    let best = { index: this.position, distance: Infinity };
    for (let step = 0; step < this.source.length; step++) {
      const lost = best.distance > LOST_FACTOR * this.usualDistance;
      if (step === NEARBY_PICTURES && !recheck && !lost) break;
      const index = (this.position + step) % this.source.length;
      const found = distance(thumbnail, this.source[index] ?? thumbnail, best.distance);
      if (found < best.distance) best = { index, distance: found };
    }
    this.position = best.index;
    this.usualDistance = Math.min(best.distance, 1.1 * this.usualDistance + thumbnail.length / 100);
    return { index: best.index, meanSquaredError: best.distance / thumbnail.length };
  }
}
