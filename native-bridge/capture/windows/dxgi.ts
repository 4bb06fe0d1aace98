// Which GPU drives a monitor, and whether it lets the monitor be duplicated. FFmpeg takes both as
// numbers and cannot list them.
import koffi from 'koffi';
import type { Monitor } from '../../../main/contract/video';
import { declare, lazily } from '../../foreign';
import { guid } from '../../input/windows/api';
import { Unavailable } from '../../unavailable';
import { deviceName } from './desktop';

const FACTORY_1 = '770aae78-f26f-4dba-a829-253c83d1b387';
const OUTPUT_1 = '00cddea8-939b-4b83-a340-a685226666cc';
const OUTPUT_DESCRIPTION_BYTES = 96;
const UPRIGHT = 1;
const D3D11_SDK_VERSION = 7;
/** E_INVALIDARG: this process is duplicating it already. E_ACCESSDENIED: the secure desktop is up. */
const PASSING_REFUSALS = [0x80070057, 0x80070005];

type Call = (object: bigint, ...values: unknown[]) => number;

const api = lazily(() => {
  const method = (slot: number, ...types: string[]): Call => {
    const prototype = koffi.proto('uint', ['void *', ...types]);
    return (object, ...values) => {
      const address = koffi.decode(koffi.decode(object, 'void *'), slot * 8, 'void *');
      return koffi.call(address, prototype, object, ...values);
    };
  };
  return {
    ...declare(koffi.load('dxgi.dll'), { CreateDXGIFactory1: 'uint (void *, void *)' }),
    ...declare(koffi.load('d3d11.dll'), {
      D3D11CreateDevice:
        'uint (void *, int, void *, uint, void *, uint, uint, void *, void *, void *)',
    }),
    queryInterface: method(0, 'void *', 'void *'),
    release: method(2),
    /** A factory's adapters and an adapter's outputs are listed by the same slot. */
    child: method(7, 'uint', 'void *'),
    describeOutput: method(7, 'void *'),
    duplicateOutput: method(22, 'void *', 'void *'),
  };
});

/** Releases the COM objects that were made through it. */
class Objects {
  status = 0;
  private readonly made: bigint[] = [];

  /** Zero if `create` failed. */
  make(create: (result: Buffer) => number): bigint {
    const result = Buffer.alloc(8);
    this.status = create(result);
    const object = this.status === 0 ? result.readBigUInt64LE() : 0n;
    if (object) this.made.unshift(object);
    return object;
  }

  [Symbol.dispose](): void {
    for (const object of this.made) api().release(object);
  }
}

export interface OutputPlace {
  adapterIndex: number;
  outputIndex: number;
}

/** Throws if the monitor cannot be duplicated. */
export function findOutput(monitor: Monitor): OutputPlace {
  using objects = new Objects();
  const { CreateDXGIFactory1, child, describeOutput } = api();
  const factory = objects.make((result) => CreateDXGIFactory1(guid(FACTORY_1), result));
  for (let adapterIndex = 0; factory; adapterIndex++) {
    const adapter = objects.make((result) => child(factory, adapterIndex, result));
    if (!adapter) break;
    for (let outputIndex = 0; ; outputIndex++) {
      const output = objects.make((result) => child(adapter, outputIndex, result));
      if (!output) break;
      const description = Buffer.alloc(OUTPUT_DESCRIPTION_BYTES);
      describeOutput(output, description);
      if (deviceName(description, 0) !== monitor.id) continue;
      // Duplication gives such a monitor's picture on its side, and ddagrab does not turn it.
      if (description.readUInt32LE(84) > UPRIGHT) {
        throw new Unavailable(`${monitor.name} is rotated.`, 'GDI captures it, more slowly.');
      }
      const status = tryDuplicating(objects, adapter, output);
      if (status === 0 || PASSING_REFUSALS.includes(status)) return { adapterIndex, outputIndex };
      throw refusal(`Windows will not duplicate ${monitor.name} (0x${status.toString(16)}).`);
    }
  }
  throw refusal(`No GPU drives ${monitor.name}.`);
}

function tryDuplicating(objects: Objects, adapter: bigint, output: bigint): number {
  const { D3D11CreateDevice, queryInterface, duplicateOutput } = api();
  const device = objects.make((result) =>
    D3D11CreateDevice(adapter, 0, null, 0, null, 0, D3D11_SDK_VERSION, result, null, null),
  );
  const newer = device && objects.make((result) => queryInterface(output, guid(OUTPUT_1), result));
  if (newer) objects.make((result) => duplicateOutput(newer, device, result));
  return objects.status;
}

function refusal(cause: string): Unavailable {
  return new Unavailable(
    cause,
    'GDI is used instead, which is slower. Update the graphics driver; on a laptop with two GPUs, ' +
      'set Tightloop to Power saving in Settings > System > Display > Graphics.',
  );
}
