import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { messageOf } from '../contract/errors';
import { defaultSettings, settingsSchema, type Settings } from '../contract/settings';
import { errorCode, isFileSystemError, readJsonFile, setAside, writeJsonFile } from './json-file';

const VERSION = 1;
const MAX_FAULTS_NAMED = 5;

const objectSchema = z.record(z.string(), z.unknown());
type Stored = z.infer<typeof objectSchema>;

interface Reading {
  settings: Settings;
  /** The file's usable part, with whatever a later version added to it. */
  stored: Stored;
  faults: string[];
}

const fileIn = (dataDir: string): string => path.join(dataDir, 'settings.json');

function dropUndecodable(stored: Stored): string[] {
  return Object.entries(stored).flatMap(([section, values]) =>
    Object.entries(objectSchema.safeParse(values).data ?? {})
      .filter(([, value]) => typeof value === 'string' && value.includes('\uFFFD'))
      .map(([key]) => {
        Reflect.deleteProperty(values as Stored, key);
        return `${section}.${key}: save the file as UTF-8 to use such letters`;
      }),
  );
}

/** One bad value costs only itself. */
function salvage(stored: Stored): Reading {
  const faults = dropUndecodable(stored);
  for (;;) {
    const parsed = settingsSchema.safeParse(stored);
    if (parsed.success) return { settings: parsed.data, stored, faults };
    const [issue] = parsed.error.issues;
    const [section = '', key] = issue?.path.map(String) ?? [];
    faults.push(`${issue?.path.join('.')}: ${issue?.message}`);
    const values = stored[section] as Stored;
    const removed =
      key !== undefined && Object.hasOwn(values, key)
        ? Reflect.deleteProperty(values, key)
        : Object.hasOwn(stored, section) && Reflect.deleteProperty(stored, section);
    if (!removed) return { settings: defaultSettings(), stored: {}, faults };
  }
}

/** Throws only what the file system does. */
function read(file: string): Reading {
  try {
    const found = readJsonFile(file);
    const stored = objectSchema.safeParse(found === undefined ? {} : found);
    if (!stored.success) throw new Error('it does not hold a JSON object');
    return salvage(stored.data);
  } catch (error) {
    if (isFileSystemError(error)) throw error;
    return { settings: defaultSettings(), stored: {}, faults: [messageOf(error)] };
  }
}

function describeDamage({ faults }: Reading, kept: string): string {
  const named = faults.slice(0, MAX_FAULTS_NAMED).join('; ').replace(/\s+/g, ' ');
  return `The settings file is damaged (${named}). It is kept as ${kept}.`;
}

export function loadSettings(dataDir: string): { settings: Settings; problem?: string } {
  const file = fileIn(dataDir);
  let settings = defaultSettings();
  try {
    const reading = read(file);
    settings = reading.settings;
    if (reading.faults.length === 0) return { settings };
    const damage = describeDamage(reading, setAside(file));
    const rest = JSON.stringify({ version: VERSION, ...reading.stored }, null, 2);
    writeFileSync(file, `${rest}\n`, { mode: 0o600 });
    return { settings, problem: `${damage} What could not be read is back at its default.` };
  } catch (error) {
    const cause = errorCode(error) ?? messageOf(error);
    return { settings, problem: `Could not use ${file} (${cause}). Check its permissions.` };
  }
}

async function save(file: string, settings: Settings): Promise<void> {
  const reading = read(file);
  const kept = reading.faults.length > 0 ? setAside(file) : undefined;
  const merged: Stored = { version: VERSION, ...reading.stored };
  for (const [section, values] of Object.entries(settings)) {
    merged[section] = { ...(merged[section] as Stored | undefined), ...values };
  }
  await writeJsonFile(file, merged);
  if (kept) throw new Error(`${describeDamage(reading, kept)} A new one has been saved.`);
}

let lastSave: Promise<unknown> = Promise.resolve();

/** Saves land in the order asked. A file damaged since it was loaded is reported by rejecting. */
export function saveSettings(dataDir: string, settings: Settings): Promise<void> {
  const saved = lastSave.then(() => save(fileIn(dataDir), settings));
  lastSave = saved.catch(() => undefined);
  return saved;
}
