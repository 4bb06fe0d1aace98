// Streams a clip live under each algorithm over an emulated link, records it and scores the picture.
//   npx tsx test/bench/picture-quality.ts CLIP [--link PRESET] [--seconds N] [--resolution WxH] [--algorithm ID,ID]
// Prints a Markdown table.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { ALGORITHMS } from '../../main/congestion/registry';
import { runTightloop, scratchFolder } from '../programs';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    link: { type: 'string', default: 'cellular' },
    seconds: { type: 'string', default: '10' },
    resolution: { type: 'string', default: '960x540' },
    algorithm: {
      type: 'string',
      default: ALGORITHMS.filter(({ baseline }) => !baseline)
        .map(({ id }) => id)
        .join(),
    },
  },
});
const [clip] = positionals;
if (!clip) throw new Error('Name the video file to stream');
const folder = scratchFolder();

async function tightloop(dataDir: string, event: string, args: string[]) {
  const run = runTightloop(args, { dataDir });
  if ((await run.exited) !== 0) throw new Error(run.errors());
  return run.event(event);
}

try {
  // Scaled beforehand and stored losslessly, so that the scores show the link's effect alone.
  const source = path.join(folder.path, 'source.mp4');
  const scale = `scale=${values.resolution.replace('x', ':')}:out_range=tv,format=yuv420p`;
  const lossless = [
    '-qp',
    '0',
    '-preset',
    'ultrafast',
    '-colorspace',
    'bt709',
    '-color_range',
    'tv',
  ];
  execFileSync('ffmpeg', [
    '-v',
    'error',
    '-i',
    path.resolve(clip),
    '-an',
    '-vf',
    scale,
    ...lossless,
    source,
  ]);

  console.log(
    `${path.basename(clip)} at ${values.resolution}, ${values.link} link, ${values.seconds} s\n`,
  );
  console.log(
    '| Algorithm | Video, Mbit/s | fps | p95, ms | Over 100 ms | PSNR, dB | SSIM | VMAF |',
  );
  console.log('| --- | --: | --: | --: | --: | --: | --: | --: |');
  for (const algorithm of values.algorithm.split(',')) {
    const dataDir = path.join(folder.path, algorithm);
    const { videoMbps, fps, latencyMs, stallPct100 } = await tightloop(dataDir, 'summary', [
      ...['demo', '--source', source, '--link', values.link, '--algorithm', algorithm],
      ...['--window', 'none', '--record', '--duration', values.seconds],
    ]);
    const recordings = path.join(dataDir, 'recordings');
    const recording = path.join(recordings, readdirSync(recordings)[0]!);
    const { psnrDb, ssim, vmaf } = await tightloop(dataDir, 'score', [
      'logs',
      'score',
      recording,
      '--source',
      source,
    ]);
    const cells = [
      ...[
        algorithm,
        videoMbps.toFixed(1),
        fps,
        latencyMs.p95.toFixed(0),
        `${stallPct100.toFixed(1)}%`,
      ],
      ...[psnrDb.toFixed(1), ssim.toFixed(4), vmaf?.toFixed(1) ?? 'n/a'],
    ];
    console.log(`| ${cells.join(' | ')} |`);
  }
} finally {
  folder.remove();
}
