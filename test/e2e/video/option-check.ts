// Sets every option that we use on the bundled FFmpeg, which checks each name, constant and range
// against its own tables. No GPU is needed for that. Also bundled and run on Windows' build.
import { ENCODER_NAMES } from '../../../main/contract/video';
import { conversions, type FilterStep } from '../../../native-bridge/encode/conversion';
import { FAMILIES, ffmpegName, type Options } from '../../../native-bridge/encode/families';
import { ffmpeg, loadFfmpeg, setOptions } from '../../../native-bridge/encode/ffmpeg';

const SIZE = { width: 1280, height: 720 };
const SOURCES = {
  linux: [{ pixelFormat: 'bgr0' }, { pixelFormat: 'drm_prime', storedFormat: 'bgr0' }],
  win32: [{ pixelFormat: 'bgra' }, { pixelFormat: 'd3d11', storedFormat: 'bgra' }],
  darwin: [{ pixelFormat: 'nv12' }],
};

export function setOnEncoder(name: string, options: Options) {
  const av = ffmpeg();
  const codec = av.Codec.findEncoderByName(name as never);
  if (!codec) throw new Error('there is no such encoder');
  const context = new av.CodecContext();
  context.allocContext3(codec);
  setOptions(context, options);
  return (codec.pixelFormats ?? []).map((format) => av.avGetPixFmtName(format));
}

export function setOnFilter([name, options]: FilterStep) {
  const av = ffmpeg();
  const filter = av.Filter.getByName(name);
  if (!filter) throw new Error('there is no such filter');
  const graph = new av.FilterGraph();
  graph.alloc();
  setOptions(graph.allocFilter(filter, name)!, options);
  const device = options.derive_device;
  if (
    device &&
    !av.HardwareDeviceContext.iterateTypes().includes(
      av.HardwareDeviceContext.findTypeByName(device as never),
    )
  ) {
    throw new Error(`there is no ${device} device`);
  }
  graph.free();
}

export async function checkOptions() {
  await loadFfmpeg();
  const checked = new Set<string>();
  const problems = new Set<string>();
  const attempt = (name: string, check: () => void) => {
    checked.add(name);
    try {
      check();
    } catch (error) {
      problems.add(`${name}: ${(error as Error).message}`);
    }
  };
  const platform = process.platform as keyof typeof SOURCES;
  for (const name of ENCODER_NAMES.filter((each) => FAMILIES[each].platforms.includes(platform))) {
    for (const codec of FAMILIES[name].codecs) {
      const encoder = ffmpegName({ name, codec });
      const routes = SOURCES[platform].flatMap((source) =>
        conversions({ ...SIZE, ...source }, SIZE, { name, codec, variant: 0 }),
      );
      for (const step of routes.flatMap(({ steps }) => steps))
        attempt(step[0], () => setOnFilter(step));
      const input = routes[0]!.uploadTo ?? String(routes[0]!.steps.at(-1)![1].pix_fmts);
      for (const options of FAMILIES[name].variants(codec)) {
        attempt(encoder, () => {
          if (!setOnEncoder(encoder, options).includes(input))
            throw new Error(`it takes no ${input}`);
        });
      }
    }
  }
  return { checked: [...checked], problems: [...problems] };
}
