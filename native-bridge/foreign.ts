// Small conveniences for calling the system's libraries.
import koffi, { type LibraryHandle } from 'koffi';
import { Unavailable } from './unavailable';

export function loadLibrary(file: string, debianPackage: string): LibraryHandle {
  try {
    return koffi.load(file);
  } catch {
    throw new Unavailable(
      `The library ${file} is missing.`,
      `Install it (on Debian and Ubuntu: sudo apt install ${debianPackage}).`,
    );
  }
}

/** Makes the value at the first call, and keeps it. A failure is tried again. */
export function lazily<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

/** Copies, since Electron forbids a view of foreign memory. */
export function copyBytes(pointer: bigint, sizeBytes: number): Buffer {
  if (sizeBytes === 0) return Buffer.alloc(0);
  const bytes: Uint8Array = koffi.decode(pointer, 'uint8_t', sizeBytes);
  return Buffer.from(bytes.buffer, bytes.byteOffset, sizeBytes);
}

/** The functions of a library, from their C prototypes, each under its own name. */
export function declare<Name extends string>(
  library: LibraryHandle,
  prototypes: Record<Name, string>,
): Record<Name, ReturnType<LibraryHandle['func']>> {
  const entries = Object.entries<string>(prototypes).map(([name, prototype]) => [
    name,
    library.func(prototype.replace('(', ` ${name}(`)),
  ]);
  return Object.fromEntries(entries);
}
