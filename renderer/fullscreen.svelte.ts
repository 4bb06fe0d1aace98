import { desktop } from './desktop';

let on = $state(false);
document.addEventListener('fullscreenchange', () => (on = document.fullscreenElement !== null));

export const fullscreen = {
  get on() {
    return on;
  },

  set(wanted: boolean): void {
    if (wanted === (document.fullscreenElement !== null)) return;
    if (!wanted) void document.exitFullscreen();
    else if (desktop) desktop.enterFullscreen();
    else {
      // A browser grants it only in answer to the user, so wait for a click if it refuses.
      document.documentElement.requestFullscreen().catch(() => {
        window.addEventListener('click', () => document.documentElement.requestFullscreen(), {
          once: true,
        });
      });
    }
  },
};
