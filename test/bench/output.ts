// Everything that the benchmark prints, for people or as JSON.
import { describeTarget, holds, spreadOf, type Spread, type Target } from './analysis/verdict';
import type { Options } from './options';

export const number = (value: number) =>
  Number.isFinite(value)
    ? value.toFixed(Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2)
    : value > 0
      ? 'never'
      : 'none';

export const withSpread = ({ median, min, max }: Spread) =>
  min === max || Number.isNaN(median)
    ? number(median)
    : `${number(median)} (${number(min)} to ${number(max)})`;

export function print(options: Options, event: string, fields: object, text: string) {
  console.log(options.json ? JSON.stringify({ event, ...fields }) : text);
}

export function table(rows: string[][]) {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const line = (row: string[]) => row.map((cell, column) => cell.padEnd(width(column))).join('   ');
  return rows.map((row) => `  ${line(row)}`.trimEnd()).join('\n');
}

export type Figure<Run> = [name: string, valueIn: (run: Run) => number, target?: Target];

/** Prints the median of each figure over the runs, beside its target. */
export function printFigures<Run>(
  options: Options,
  title: string,
  runs: Run[],
  figures: Figure<Run>[],
) {
  const results = figures.map(([name, valueIn, target]) => {
    const spread = spreadOf(runs.map(valueIn));
    return { name, ...spread, target, held: target && holds(spread.median, target) };
  });
  const rows = results.map(({ name, target, held, ...spread }) => [
    name,
    withSpread(spread),
    ...(target ? [describeTarget(target), held ? 'held' : 'MISSED'] : []),
  ]);
  print(
    options,
    'figures',
    { title, runs: runs.length, figures: results },
    `\n${title}\n${table(rows)}`,
  );
}
