// Just enough of the Objective-C runtime to send messages.
import koffi, { type LibraryHandle, type TypeObject } from 'koffi';
import { declare, lazily } from '../../foreign';

type TypeSpec = string | TypeObject;
export type Id = bigint | null;

export const framework = (name: string): LibraryHandle =>
  koffi.load(`/System/Library/Frameworks/${name}.framework/${name}`);

export const POINT = koffi.struct({ x: 'double', y: 'double' });
export const RECT = koffi.struct({ x: 'double', y: 'double', width: 'double', height: 'double' });

const runtime = lazily(() => {
  const library = koffi.load('/usr/lib/libobjc.A.dylib');
  return {
    library,
    // Kept, so that its classes stay loaded.
    appKit: framework('AppKit'),
    ...declare(library, {
      objc_getClass: 'void *(const char *)',
      sel_registerName: 'void *(const char *)',
      objc_autoreleasePoolPush: 'void *()',
      objc_autoreleasePoolPop: 'void (void *)',
    }),
  };
});
const senders = new Map<string, (...values: unknown[]) => unknown>();

export function classNamed(name: string): Id {
  return runtime().objc_getClass(name);
}

/** objc_msgSend must be called with the method's own types: a variadic call breaks on Apple silicon. */
export function send<Result = Id>(
  target: Id,
  selector: string,
  result: TypeSpec = 'void *',
  ...values: [type: TypeSpec, value: unknown][]
): Result {
  const types = ['void *', 'void *', ...values.map(([type]) => type)];
  const sender = senders.get(selector) ?? runtime().library.func('objc_msgSend', result, types);
  senders.set(selector, sender);
  const name = runtime().sel_registerName(selector);
  return sender(target, name, ...values.map(([, value]) => value)) as Result;
}

/** No run loop is here to free temporary objects. */
export function pooled<Result>(action: () => Result): Result {
  const pool = runtime().objc_autoreleasePoolPush();
  try {
    return action();
  } finally {
    runtime().objc_autoreleasePoolPop(pool);
  }
}

export function nsString(text: string): Id {
  return send(classNamed('NSString'), 'stringWithUTF8String:', 'void *', ['const char *', text]);
}

export function textOf(string: Id): string {
  return send<string | null>(string, 'UTF8String', 'const char *') ?? '';
}
