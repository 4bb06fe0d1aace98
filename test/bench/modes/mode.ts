import type { Options } from '../options';
import type { Rig } from '../rig/rig';

export interface Mode {
  about: string;
  /** `rig` starts the displays, the link and the browser when it is first called. */
  run(options: Options, rig: () => Promise<Rig>): Promise<void>;
}
