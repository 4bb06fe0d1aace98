import { messageOf } from '../main/contract/errors';
import type { Finding } from '../main/contract/video';

/** A device that this PC lacks or does not allow, and what the user can do about it. */
export class Unavailable extends Error {
  constructor(
    message: string,
    readonly fix: string,
  ) {
    super(message);
  }
}

/** The cause and, where one is known, the fix. */
export function explain(error: unknown): string {
  return error instanceof Unavailable ? `${error.message} ${error.fix}` : messageOf(error);
}

/** `attempt` says what works, or throws. */
export async function probe(
  area: Finding['area'],
  name: string,
  attempt: () => string | Promise<string>,
): Promise<Finding> {
  try {
    return { area, name, works: true, detail: await attempt() };
  } catch (error) {
    const fix = error instanceof Unavailable ? { fix: error.fix } : {};
    return { area, name, works: false, detail: messageOf(error), ...fix };
  }
}
