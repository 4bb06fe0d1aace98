import path from 'node:path';
import { z } from 'zod';
import { messageOf } from '../contract/errors';
import { identityFrom, newSecret, type Identity } from '../pairing/keys';
import { bytesSchema } from '../pairing/wire';
import { isFileSystemError, readJsonFile, setAside, writeJsonFile } from './json-file';

const identitySchema = z.object({ version: z.int().min(1), secret: bytesSchema(32) });

/** This device's key, made on first use. */
export async function loadIdentity(
  dataDir: string,
  onProblem: (text: string) => void,
): Promise<Identity> {
  const file = path.join(dataDir, 'identity.json');
  const read = (): Identity | undefined => {
    const stored = readJsonFile(file);
    return stored === undefined ? undefined : identityFrom(identitySchema.parse(stored).secret);
  };
  try {
    try {
      const identity = read();
      if (identity) return identity;
    } catch (error) {
      if (isFileSystemError(error)) throw error;
      onProblem(
        `This PC's key file is damaged, and is kept as ${setAside(file)}. It has a new key now, so pair your devices again.`,
      );
    }
    const secret = newSecret();
    await writeJsonFile(file, { version: 1, secret }, { keepExisting: true });
    return read() ?? identityFrom(secret);
  } catch (error) {
    const advice = 'Check the permissions of that folder, or choose another data folder.';
    throw new Error(`Could not keep this PC's key in ${file} (${messageOf(error)}). ${advice}`, {
      cause: error,
    });
  }
}
