// Reruns the papers' experiments in the simulator, and prints each published figure beside ours.
import { Command } from 'commander';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import type { Capacity } from '../../main/sim/capacity';
import { readTraceFile } from '../../main/store/trace-file';
import { allRows, type Figure, type Row } from './reproduce/row';

const ROOT = path.resolve(import.meta.dirname, '../..');
const PAGE = path.join(ROOT, 'docs/reproduction.md');

interface Outcome {
  row: Row;
  figures: (Figure & { why?: string })[];
}

const command = new Command('npm run reproduce --')
  .argument('[algorithms...]', 'whose rows to run; all if none is named')
  .option('--quick', 'only the rows that are also regression tests')
  .option('--match <text>', 'only the rows whose setting holds this text')
  .option(
    '--traces <folder>',
    "Mahimahi's cellular traces, from the traces folder of github.com/ravinet/mahimahi",
    process.env.TIGHTLOOP_TRACES ?? path.join(ROOT, '../shared/traces/mahimahi'),
  )
  .option('--write', "rewrite those algorithms' tables in docs/reproduction.md")
  .parse();
const flags = command.opts();

const rowsByAlgorithm = await allRows();
const known = [...rowsByAlgorithm.keys()];
const chosen = command.args.length > 0 ? command.args : known;
const unknown = chosen.find((name) => !known.includes(name));
if (unknown) command.error(`No rows for "${unknown}"; there are: ${known.join(', ')}`);

const traces = await readTraces(flags.traces);
const runnable = (row: Row) =>
  (!flags.quick || row.quick) &&
  (!flags.match || row.setting.includes(flags.match)) &&
  (!row.needsTraces || traces.size > 0);
if (flags.write && !chosen.every((name) => rowsByAlgorithm.get(name)!.every(runnable))) {
  command.error('--write needs every row to run: give --traces, and neither --quick nor --match');
}

const count = { met: 0, explained: 0, unexplained: 0 };
for (const algorithm of chosen) {
  const outcomes: Outcome[] = [];
  for (const row of rowsByAlgorithm.get(algorithm)!) {
    if (runnable(row)) outcomes.push(run(algorithm, row));
    else if (!flags.quick && !flags.match) {
      console.log(`\n${algorithm}: ${row.setting}\n  skipped: no traces in ${flags.traces}`);
    }
  }
  if (flags.write) await rewrite(algorithm, outcomes);
}
console.log(
  `\n${count.met} figures within 15% or better, ${count.explained} missed for a known cause, ` +
    `${count.unexplained} missed with none`,
);
if (count.unexplained > 0) process.exitCode = 1;

async function readTraces(folder: string) {
  const found = new Map<string, Capacity>();
  for (const file of existsSync(folder) ? readdirSync(folder).sort() : []) {
    if (/\.(down|up)$/.test(file)) found.set(file, await readTraceFile(path.join(folder, file)));
  }
  return found;
}

function run(algorithm: string, row: Row): Outcome {
  console.log(`\n${algorithm}: ${row.setting}`);
  const figures = row.run(traces).map((figure) => {
    const why = figure.met ? undefined : figure.cause?.();
    count[figure.met ? 'met' : why ? 'explained' : 'unexplained']++;
    const [name, published] = [figure.name.padEnd(44), figure.published.padEnd(18)];
    console.log(`  ${figure.met ? 'ok  ' : 'MISS'} ${name} paper ${published} ours ${figure.ours}`);
    if (why) console.log(`       ${why}`);
    return { ...figure, why };
  });
  return { row, figures };
}

async function rewrite(algorithm: string, outcomes: Outcome[]) {
  const causes: string[] = [];
  const lines = outcomes.flatMap(({ row, figures }) =>
    figures.map(({ name, published, ours, met, why = 'The cause is not known.' }, index) => {
      if (!met && !causes.includes(why)) causes.push(why);
      const verdict = met ? 'yes' : `no (${causes.indexOf(why) + 1})`;
      return `| ${[index === 0 ? row.setting : '', name, published, ours, verdict].join(' | ')} |`;
    }),
  );
  const table = ['| Setting | Figure | Published | Ours | Met |', '|-|-|-|-|-|', ...lines];
  const notes = causes.map((cause, index) => `${index + 1}. ${cause}`);
  const [start, end] = [`<!-- ${algorithm} -->`, `<!-- /${algorithm} -->`];
  const [before, rest] = readFileSync(PAGE, 'utf8').split(start);
  const after = rest?.split(end)[1];
  if (after === undefined) return command.error(`${PAGE} lacks the lines ${start} and ${end}`);
  const page = [before + start, table.join('\n'), notes.join('\n'), end + after].join('\n\n');
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
}
