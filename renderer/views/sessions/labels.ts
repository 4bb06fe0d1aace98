import { engine } from '../../engine.svelte';

/** A log may name an algorithm that this release does not have. */
export function algorithmName(id: string): string {
  return engine.state.algorithms.find((algorithm) => algorithm.id === id)?.name ?? id;
}

export function dateText(isoTime: string): string {
  return new Date(isoTime).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
}

export function capitalised(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}
