// A viewing is what the user takes for one session: each reconnect within it is a new ViewerSession.
import type { LinkEnd } from '../../pairing/peer-link';
import type { EngineContext } from '../context';
import type { ViewerSession } from '../session';

export const CLOSED: LinkEnd = { cause: 'left', message: 'Tightloop was closed.' };

export interface Viewing {
  disconnected(end: LinkEnd): void;
  reconnected(session: ViewerSession): void;
  ended(end: LinkEnd): void;
}

/** Returns what ends the viewing under way, for when the engine closes. */
export function followViewings(
  context: EngineContext,
  start: (session: ViewerSession) => Viewing,
): () => void {
  let current: { viewing: Viewing; end?: LinkEnd; reconnecting?: true } | undefined;

  function finish(): void {
    const last = current;
    current = undefined;
    last?.viewing.ended(last.end ?? CLOSED);
  }

  function review(): void {
    if (!current?.end) return;
    if (context.state.viewing.phase !== 'reconnecting') return finish();
    if (!current.reconnecting) current.viewing.disconnected(current.end);
    current.reconnecting = true;
  }

  // The phase and the session change in either order, so look only once both have.
  context.hooks.on('state', ({ viewing }) => viewing && queueMicrotask(review));
  context.hooks.on('viewerSession', (session) => {
    const resumed = current?.reconnecting && current.viewing;
    if (resumed) resumed.reconnected(session);
    else finish();
    const followed: NonNullable<typeof current> = { viewing: resumed || start(session) };
    current = followed;
    session.events.once('end', (end) => {
      followed.end = end;
      queueMicrotask(review);
    });
  });
  return finish;
}
