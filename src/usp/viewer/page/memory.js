// What a tab remembers when its page is loaded again.

import { state } from "./state.js";

const SETTINGS = /** @type {const} */ ([
  "view",
  "numbers",
  "zooms",
  "clipSteps",
  "colours",
  "wiggles",
  "showsCoordinates",
  "showsNumbers",
  "wantedSide",
  "flow",
  "mouse",
  "kind",
]);

/** A browser may refuse the storage, and then each load starts afresh. */
export function remember() {
  const settings = Object.fromEntries(SETTINGS.map((name) => [name, state[name]]));
  try {
    sessionStorage.setItem(location.pathname, JSON.stringify({ ...settings, gains: [...state.gains] }));
  } catch {}
}

/** Whether there was anything to recall. */
export function recall() {
  try {
    const { gains, ...settings } = JSON.parse(sessionStorage.getItem(location.pathname) ?? "");
    Object.assign(state, settings, { gains: new Set(gains) });
    return true;
  } catch {
    return false;
  }
}
