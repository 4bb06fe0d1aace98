// Pictures in System V shared memory, which X servers and every thread reach with no copy.
import koffi from 'koffi';
import { check, libc } from '../../network/libc';
import type { Picture, Size } from './picture';

const shmget = libc.func('int shmget(int key, size_t size, int flags)');
const shmat = libc.func('void *shmat(int id, void *address, int flags)');
const shmctl = libc.func('int shmctl(int id, int command, void *status)');
const IPC_PRIVATE = 0;
const IPC_RMID = 0;

/** Plain data, so it can be sent to a thread. */
export interface SharedPictures extends Size {
  id: number;
  address: bigint;
  count: number;
}

export const pictureBytes = ({ width, height }: Size) => width * height * 4;

/** The memory lasts until this process ends, however it ends. */
export function allocatePictures({ width, height }: Size, count: number): SharedPictures {
  const sizeBytes = pictureBytes({ width, height }) * count;
  const id = check(shmget(IPC_PRIVATE, sizeBytes, 0o600), 'allocate shared memory');
  const address = koffi.address(shmat(id, null, 0));
  shmctl(id, IPC_RMID, null);
  return { id, address, count, width, height };
}

export function viewPictures(shared: SharedPictures): Picture[] {
  const { width, height, count } = shared;
  const memory = koffi.view(shared.address, pictureBytes(shared) * count);
  return Array.from({ length: count }, (_, index) => ({
    width,
    height,
    pixels: new Uint32Array(memory, index * pictureBytes(shared), width * height),
  }));
}
