import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { FAMILIES, ffmpegName } from '../../../native-bridge/encode/families';
import { loadFfmpeg } from '../../../native-bridge/encode/ffmpeg';
import { describeWith } from '../../needs';
import { checkOptions, setOnEncoder, setOnFilter } from './option-check';

describeWith([{ met: process.platform === 'linux', fix: 'run on Linux' }], "Linux's FFmpeg", () => {
  it('takes every encoder and filter option', async () => {
    const { checked, problems } = await checkOptions();
    expect(problems).toEqual([]);
    expect(checked).toEqual(
      expect.arrayContaining(['av1_nvenc', 'hevc_amf', 'h264_qsv', 'h264_vaapi', 'scale_vaapi']),
    );
  });

  it('refuses a wrong name, constant or range', async () => {
    await loadFfmpeg();
    expect(() => setOnEncoder('h264_nvenc', { zero_latency: 1 })).toThrow('zero_latency');
    expect(() => setOnEncoder('h264_nvenc', { preset: 'p9' })).toThrow('p9');
    expect(() => setOnEncoder('h264_qsv', { async_depth: 0 })).toThrow('async_depth');
    expect(() => setOnFilter(['scale_vaapi', { out_range: 'narrow' }])).toThrow('narrow');
  });
});

it("VideoToolbox's option names are in the list that node-av makes from FFmpeg's source", async () => {
  await loadFfmpeg();
  const declarations = readFileSync('node_modules/node-av/dist/constants/options.d.ts', 'utf8');
  for (const codec of FAMILIES.videotoolbox.codecs) {
    const name = ffmpegName({ name: 'videotoolbox', codec });
    const own = new RegExp(`^    ${name}: \\{([^]*?)^    \\}`, 'm').exec(declarations)![1]!;
    for (const [option, value] of FAMILIES.videotoolbox.variants(codec).flatMap(Object.entries)) {
      // What is not its own must be an option that every encoder has.
      if (!own.includes(` ${option}?:`))
        expect(() => setOnEncoder('rawvideo', { [option]: value })).not.toThrow();
    }
  }
});
