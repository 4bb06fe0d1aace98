import { POINTER_SCALE } from '../../main/contract/play-units';

export interface Box {
  left: number;
  top: number;
  width: number;
  height: number;
}

/** Where a picture lies once it is fitted and centred in the surface. */
export function pictureBox(surface: Box, picture: { width: number; height: number }): Box {
  const scale = Math.min(surface.width / picture.width, surface.height / picture.height);
  const width = picture.width * scale;
  const height = picture.height * scale;
  return {
    left: surface.left + (surface.width - width) / 2,
    top: surface.top + (surface.height - height) / 2,
    width,
    height,
  };
}

/**
 * The picture's first device pixel is 0 and its last is POINTER_SCALE, so that the host's edges
 * and corners can be reached from a window of any size. Beyond the picture is its edge.
 */
export function pointerPosition(
  box: Box,
  clientX: number,
  clientY: number,
  pixelRatio: number,
): { x: number; y: number } {
  const along = (offset: number, length: number): number => {
    const share = offset / Math.max(length - 1 / pixelRatio, 1);
    return Math.round(Math.max(0, Math.min(1, share)) * POINTER_SCALE);
  };
  return { x: along(clientX - box.left, box.width), y: along(clientY - box.top, box.height) };
}

export function contains(box: Box, clientX: number, clientY: number): boolean {
  const x = clientX - box.left;
  const y = clientY - box.top;
  return x > -1 && y > -1 && x < box.width && y < box.height;
}
