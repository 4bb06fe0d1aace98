// Which hardware encoders are worth probing on this PC.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { release } from 'node:os';
import { ENCODER_NAMES, type EncoderName } from '../../main/contract/video';
import { FAMILIES, isSoftware } from './families';

const NVIDIA_VERSION_FILE = '/proc/driver/nvidia/version';
/** The second is the GPU as Linux sees it under Windows. */
const NVIDIA_DEVICES = ['/dev/nvidiactl', '/dev/dxg'];

export function hardwareFamilies(): EncoderName[] {
  return ENCODER_NAMES.filter(
    (name) => !isSoftware(name) && FAMILIES[name].platforms.includes(process.platform),
  );
}

/** Undefined stands for the driver's own choice. Empty where there is plainly no such GPU. */
export function devicesFor(name: EncoderName): (string | undefined)[] {
  if (process.platform !== 'linux' || isSoftware(name)) return [undefined];
  if (name === 'vaapi') return renderNodes();
  const present = name === 'nvenc' ? NVIDIA_DEVICES.some(existsSync) : renderNodes().length > 0;
  return present ? [undefined] : [];
}

/** Changes when what was probed may no longer hold. */
export function machineFingerprint(): string {
  const nvidia = existsSync(NVIDIA_VERSION_FILE) ? readFileSync(NVIDIA_VERSION_FILE, 'utf8') : '';
  return [APP_VERSION, process.platform, release(), ...renderNodes(), nvidia].join(' ').trim();
}

function renderNodes(): string[] {
  try {
    const nodes = readdirSync('/dev/dri').filter((node) => node.startsWith('renderD'));
    return nodes.map((node) => `/dev/dri/${node}`);
  } catch {
    return [];
  }
}
