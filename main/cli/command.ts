// What every command shares: its common flags, its output, and reading numbers.
import { InvalidArgumentError, Option, type Command } from 'commander';
import { defaultDataDir } from '../store/data-dir';

export interface CommonFlags {
  json?: boolean;
  dataDir: string;
}

export function addCommonFlags(command: Command): Command {
  const dataDir = new Option('--data-dir <dir>', 'where settings, keys and logs are kept');
  return command
    .addOption(dataDir.default(defaultDataDir(), "the user's own"))
    .option('--json', 'print one JSON object a line');
}

export function addCommand(parent: Command, name: string, description: string): Command {
  return addCommonFlags(parent.command(name).description(description));
}

export function report<Event extends { event: string }>(
  flags: Pick<CommonFlags, 'json'>,
  event: Event,
  humanText: string,
): void {
  process.stdout.write(`${flags.json ? JSON.stringify(event) : humanText}\n`);
}

export function numberFlag(
  min: number,
  max: number,
  { integer = false } = {},
): (text: string) => number {
  return (text) => {
    const value = text.trim() === '' ? NaN : Number(text);
    if (value >= min && value <= max && (!integer || Number.isInteger(value))) return value;
    const kind = integer ? 'a whole number' : 'a number';
    throw new InvalidArgumentError(`Give ${kind} from ${min} to ${max}.`);
  };
}

/** Resolves at Ctrl-C or a request to end. A second one of the kind ends the process at once. */
export function untilSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => resolve());
  });
}
