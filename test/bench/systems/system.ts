import type { Summary } from '../../../main/contract/stats';
import type { Rig } from '../rig/rig';

/** A way to get the host's screen onto the viewer's. The benchmark knows no more of it. */
export interface System {
  name: string;
  start(rig: Rig): Promise<Stream>;
}

export interface Stream {
  /** The processes that, with their descendants, do each end's work. */
  pids: { host: number[]; viewer: number[] };
  stop(): Promise<OwnAccount>;
}

/** What a system says of itself. */
export interface OwnAccount {
  summary?: Summary;
  /** The folder that holds the viewer's session log. */
  dataDir?: string;
  sending?: unknown;
}
