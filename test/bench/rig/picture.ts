export interface Size {
  width: number;
  height: number;
}

export interface Area extends Size {
  x: number;
  y: number;
}

/** Rows of 0xRRGGBB, as an X server of depth 24 keeps them. */
export interface Picture extends Size {
  pixels: Uint32Array;
}

export const rgb = (red: number, green: number, blue: number) => (red << 16) | (green << 8) | blue;

/** `area` must lie inside the picture. */
export function fill(picture: Picture, area: Area, colour: number) {
  for (let y = area.y; y < area.y + area.height; y++) {
    const start = y * picture.width + area.x;
    picture.pixels.fill(colour, start, start + area.width);
  }
}

export function crop(picture: Picture, { x, y, width, height }: Area): Picture {
  const pixels = new Uint32Array(width * height);
  for (let row = 0; row < height; row++) {
    const start = (y + row) * picture.width + x;
    pixels.set(picture.pixels.subarray(start, start + width), row * width);
  }
  return { pixels, width, height };
}
