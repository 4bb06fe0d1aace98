// The unseen field that has the focus while keys go to the host.
import type { Hint } from './hint';
import type { Keyboard } from './keyboard';

export function createKeyField(
  keyboard: Keyboard,
  hint: Hint,
  signal: AbortSignal,
): HTMLTextAreaElement {
  const field = Object.assign(document.createElement('textarea'), {
    className: 'play-keys',
    ariaLabel: 'Keyboard of the other PC',
    spellcheck: false,
    autocomplete: 'off',
    // An input method leaves a read-only field's keys alone.
    readOnly: true,
  });
  const on = <Name extends keyof HTMLElementEventMap>(
    name: Name,
    handler: (event: HTMLElementEventMap[Name]) => void,
  ): void => field.addEventListener(name, handler, { signal });
  const flush = (): void => {
    keyboard.type(field.value);
    field.value = '';
  };

  on('keydown', (event) => {
    event.stopPropagation();
    if (keyboard.press(event)) event.preventDefault();
  });
  on('keyup', (event) => {
    event.stopPropagation();
    event.preventDefault();
    keyboard.release(event);
  });
  on('input', (event) => {
    if (!(event as InputEvent).isComposing) flush();
  });
  on('compositionupdate', (event) => hint.flash(event.data));
  on('compositionend', () => {
    hint.endFlash();
    flush();
  });
  return field;
}
