import type { Settings } from '../main/contract/settings';
import { engine } from './engine.svelte';

/** Saves the changes and applies them to a running stream. A refusal is shown as a notice. */
export function change<Section extends keyof Settings>(
  section: Section,
  changes: Partial<Settings[Section]>,
): void {
  engine.send('settings.update', { [section]: changes });
}
