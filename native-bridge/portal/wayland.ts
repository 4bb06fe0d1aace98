/** Either sign is enough: a session started from a console sets only the second. */
export function onWayland({ XDG_SESSION_TYPE, WAYLAND_DISPLAY } = process.env): boolean {
  if (process.platform !== 'linux' || XDG_SESSION_TYPE === 'x11') return false;
  return XDG_SESSION_TYPE === 'wayland' || Boolean(WAYLAND_DISPLAY);
}
