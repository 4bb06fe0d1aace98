import { nativeImage, type NativeImage } from 'electron';
import path from 'node:path';

export function appIcon(): NativeImage {
  return nativeImage.createFromPath(path.join(BUNDLE_DIR, 'page', 'icon.png'));
}
