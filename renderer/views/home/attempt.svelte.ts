// What the user typed to connect. It outlives the home screen, so a failed try can be corrected.
import { messageOf } from '../../../main/contract/errors';
import { engine } from '../../engine.svelte';

export const attempt = $state({ address: '', code: '', mistake: '' });

export async function connect(address: string, code = ''): Promise<void> {
  attempt.mistake = '';
  try {
    await engine.call('view.connect', { address, code: code.trim() || undefined });
  } catch (error) {
    attempt.mistake = messageOf(error);
  }
}
