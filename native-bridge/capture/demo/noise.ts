/** A fixed, random-looking value from 0 to 1 for each pair of integers. */
export function hash(x: number, y: number): number {
  let bits = Math.imul(x, 0x27d4eb2d) ^ Math.imul(y + 0x632be5ab, 0x165667b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/**
 * A square of fractal noise around 0 that tiles. Each octave smoothly doubles the last and adds
 * detail `roughness` times as strong, which costs far less than summing octaves at each point.
 */
export function fractalTile(side: number, roughness: number, seed: number): Float32Array {
  let field = new Float32Array(4);
  for (let size = 4, strength = 1; size <= side; size *= 2, strength *= roughness) {
    const [coarse, half] = [field, size / 2];
    field = new Float32Array(size * size);
    for (let y = 0; y < size; y++) {
      const near = (y >> 1) * half;
      const far = (((y >> 1) + (y & 1 ? 1 : -1)) & (half - 1)) * half;
      for (let x = 0; x < size; x++) {
        const [close, other] = [x >> 1, ((x >> 1) + (x & 1 ? 1 : -1)) & (half - 1)];
        const smooth =
          9 * (coarse[near + close] as number) +
          3 * ((coarse[near + other] as number) + (coarse[far + close] as number)) +
          (coarse[far + other] as number);
        field[y * size + x] = smooth / 16 + (hash(x + seed * side, y + size) - 0.5) * strength;
      }
    }
  }
  return field;
}
