// tightloop logs list | show | export | score
import { existsSync } from 'node:fs';
import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Size } from '../../native-bridge/record/decode';
import { scoreRecording } from '../../native-bridge/record/score';
import { EXPORT_FORMATS } from '../contract/log-analysis';
import { analyseLog } from '../store/logs/analysis';
import { exportLog, type ExportOptions } from '../store/logs/export/export-log';
import { LogFolder } from '../store/logs/folder';
import { openLog, type Log } from '../store/logs/reader';
import { addCommand, report, type CommonFlags } from './command';
import { analysisText, listingText } from './logs-text';

const WHICH_LOG = 'an id from `logs list`, `latest`, or the path of a log';

async function findLog(name: string, { dataDir }: CommonFlags): Promise<Log> {
  const folder = new LogFolder(dataDir);
  if (name === 'latest') {
    const [latest] = await folder.list();
    if (!latest) throw new Error(`There are no session logs in ${folder.path} yet.`);
    return openLog(folder.fileOf(latest.id));
  }
  if (/^[^\\/:]+$/.test(name) && existsSync(folder.fileOf(name))) {
    return openLog(folder.fileOf(name));
  }
  if (existsSync(name)) return openLog(name);
  throw new Error(`There is no session log "${name}". \`tightloop logs list\` shows their ids.`);
}

async function list(flags: CommonFlags): Promise<void> {
  const folder = new LogFolder(flags.dataDir);
  const listings = await folder.list();
  for (const listing of listings) {
    const event = { event: 'log', ...listing, file: folder.fileOf(listing.id) };
    report(flags, event, listingText(listing));
  }
  if (listings.length === 0 && !flags.json) console.log(`No session logs in ${folder.path} yet.`);
}

async function show(name: string, flags: CommonFlags): Promise<void> {
  const analysis = await analyseLog(await findLog(name, flags));
  report(flags, { event: 'session', ...analysis, timeline: undefined }, analysisText(analysis));
}

async function exportTo(name: string, flags: CommonFlags & ExportOptions): Promise<void> {
  const { format, output, anonymous } = flags;
  const note = await exportLog(await findLog(name, flags), { format, output, anonymous });
  const text = [`Wrote ${output}`, note].filter(Boolean).join('\n');
  report(flags, { event: 'exported', format, file: output, note }, text);
}

function sizeFlag(text: string): Size {
  const [width = 0, height = 0] = /^\d+x\d+$/.test(text) ? text.split('x').map(Number) : [];
  if (Math.min(width, height) >= 64 && Math.max(width, height) <= 8192) return { width, height };
  throw new InvalidArgumentError('Give it as 1280x720, each side from 64 to 8192.');
}

async function score(
  recording: string,
  flags: CommonFlags & { source: string; resolution?: Size },
): Promise<void> {
  const result = await scoreRecording(recording, flags.source, flags.resolution);
  const { frames, width, height, psnrDb, ssim, vmaf } = result;
  const text = [
    `${frames} frames, compared at ${width}x${height}`,
    `PSNR  ${psnrDb.toFixed(2)} dB`,
    `SSIM  ${ssim.toFixed(4)}`,
    `VMAF  ${vmaf?.toFixed(2) ?? 'not in this build of ffmpeg'}`,
  ];
  report(flags, { event: 'score', ...result }, text.join('\n'));
}

export function registerLogs(program: Command): void {
  const logs = program.command('logs').description('list, read and export session logs');
  addCommand(logs, 'list', 'list the logs, newest first').action(list);
  addCommand(logs, 'show', "print a session's summary and its stalls")
    .argument('<id>', WHICH_LOG)
    .action(show);
  addCommand(logs, 'export', 'write a log out for a browser, a spreadsheet or an emulator')
    .argument('<id>', WHICH_LOG)
    .addOption(
      new Option('--format <format>', 'what to write')
        .choices(EXPORT_FORMATS)
        .makeOptionMandatory(),
    )
    .requiredOption('--output <file>', 'where to write it')
    .option('--anonymous', 'leave out addresses and device names', false)
    .action(exportTo);
  addCommand(logs, 'score', "score a recording's picture against the video that was streamed")
    .argument('<recording>', 'an MP4 file that Tightloop recorded')
    .requiredOption('--source <file>', "the host's --source")
    .option('--resolution <WxH>', "the size to compare at (the source's own)", sizeFlag)
    .action(score);
}
