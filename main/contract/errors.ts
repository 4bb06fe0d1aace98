/** The text to show for whatever was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The person asked for something that cannot be meant: the command exits with 2, not 1. */
export class UsageError extends Error {}
