// A viewing is what the user takes for one session: each reconnect within it is a new ViewerSession.
import { nowMs } from '../../../native-bridge/clock';
import type { LinkEnd } from '../../pairing/peer-link';
import type { EngineContext } from '../context';
import type { ViewerSession } from '../session';

/** State has no hook, so it is polled while a reconnect is being tried. */
const POLL_MS = 200;

export interface Viewing {
  disconnected(atMs: number, end: LinkEnd): void;
  reconnected(session: ViewerSession): void;
  ended(atMs: number, end: LinkEnd): void;
}

interface Break {
  atMs: number;
  end: LinkEnd;
  reported: boolean;
  timer: NodeJS.Timeout;
}

/** Returns what ends the viewing under way, for when the engine closes. */
export function followViewings(
  context: EngineContext,
  start: (session: ViewerSession) => Viewing,
): () => void {
  let current: { viewing: Viewing; session: ViewerSession; broken?: Break } | undefined;

  function finish(): void {
    if (!current) return;
    const { viewing, broken } = current;
    current = undefined;
    clearTimeout(broken?.timer);
    const end = broken?.end ?? { cause: 'left', message: 'Tightloop was closed.' };
    viewing.ended(broken && !broken.reported ? broken.atMs : nowMs(), end);
  }

  function report(viewing: Viewing, broken: Break): void {
    if (!broken.reported) viewing.disconnected(broken.atMs, broken.end);
    broken.reported = true;
  }

  function poll(): void {
    if (!current?.broken || context.state.viewing.phase !== 'reconnecting') return finish();
    report(current.viewing, current.broken);
    current.broken.timer = setTimeout(poll, POLL_MS);
  }

  context.hooks.on('viewerSession', (session) => {
    const { broken } = current ?? {};
    const resumes = broken?.reported || broken?.end.cause === 'broken';
    if (current && broken && resumes && current.session.peer.name === session.peer.name) {
      clearTimeout(broken.timer);
      report(current.viewing, broken);
      current = { viewing: current.viewing, session };
      current.viewing.reconnected(session);
    } else {
      finish();
      current = { viewing: start(session), session };
    }
    session.events.once('end', (end) => {
      if (current?.session !== session) return;
      current.broken = { atMs: nowMs(), end, reported: false, timer: setTimeout(poll, 0) };
    });
  });
  return finish;
}
