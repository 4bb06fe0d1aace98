import type { HostCursor } from '../../main/contract/play';

/** The CSS `cursor` to use over the picture. The system draws it, so it has no lag. */
export function cursorStyle(cursor: HostCursor): string {
  if (cursor === null) return 'default';
  if (cursor === 'inPicture') return 'none';
  const { width, height, hotX, hotY, rgba } = cursor;
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  const pixels = new ImageData(Uint8ClampedArray.from(rgba), width, height);
  canvas.getContext('2d')?.putImageData(pixels, 0, 0);
  const image = `url("${canvas.toDataURL()}")`;
  // A shape this large comes from a scaled display, and would be scaled again on such a one.
  const density = Math.max(1, Math.min(devicePixelRatio, Math.max(width, height) / 32));
  const hotSpot = `${Math.floor(hotX / density)} ${Math.floor(hotY / density)}`;
  return `image-set(${image} ${density}x) ${hotSpot}, default`;
}
