const BRIEF_MS = 5000;

/** One line over the picture. A brief one covers the standing one for a few seconds. */
export class Hint {
  readonly element = Object.assign(document.createElement('p'), {
    className: 'play-hint',
    role: 'status',
  });
  private standing = '';
  private timer: ReturnType<typeof setTimeout> | undefined;

  stand(text: string): void {
    this.standing = text;
    if (this.timer === undefined) this.element.textContent = text;
  }

  flash(text: string): void {
    this.endFlash();
    this.element.textContent = text;
    this.timer = setTimeout(() => this.endFlash(), BRIEF_MS);
  }

  endFlash(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    this.element.textContent = this.standing;
  }
}
