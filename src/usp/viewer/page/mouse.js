// What clicks, drags and the wheel do.

import { canvas, complain } from "./dom.js";
import { zoomed } from "./loading.js";
import { showPointer, showSpectrum, showVelocity } from "./measuring.js";
import { add, canEdit, isRegion, move, pickAt, remove, setRegion, whyNotHere } from "./picking.js";
import { drawOverlay } from "./picture.js";
import { awaited, showsPicks, state } from "./state.js";
import { area, boxOf, panBy, placeAt, setZoom, toData, zoomBy } from "./viewport.js";

/** @typedef {import("./state.js").Point} Point */

const LEAST_DRAG = 4; // pixels
const EDGE = 6; // pixels
const WHEEL_ZOOM = 0.0015;
/** @type {{start: Point, x: number, y: number, pick?: Point, pans: boolean, hasMoved: boolean} | null} */
let press = null;

const isPicking = () => state.mouse === state.kind && canEdit();

/** @param {MouseEvent} event */
const placeOf = (event) => placeAt({ x: event.offsetX, y: event.offsetY });

/** @param {MouseEvent} event */
function isOnPicture({ offsetX: x, offsetY: y }, margin = 0) {
  const box = area();
  return x >= box.left - margin && x <= box.right + margin && y >= box.top - margin && y <= box.bottom + margin;
}

/** A drag may start just off the picture, so that a pick on its edge can be held. @param {PointerEvent} event */
function pressed(event) {
  const start = placeOf(event);
  if (!isOnPicture(event, EDGE)) return;
  if (event.button === 2) return isPicking() ? remove(start) : undefined;
  const pick = isPicking() && event.button === 0 ? pickAt(start) : undefined;
  const pans = !pick && (event.button === 1 || state.mouse === "pan" || (state.mouse === state.kind && !isRegion()));
  press = { start, x: event.offsetX, y: event.offsetY, pick, pans, hasMoved: false };
  canvas("overlay").setPointerCapture(event.pointerId);
}

/** @param {PointerEvent} event */
function moved(event) {
  const at = placeOf(event);
  state.pointer = isOnPicture(event, EDGE) ? { x: event.offsetX, y: event.offsetY } : null;
  if (state.pointer) showPointer();
  const isOnPick = press ? press.pick : isPicking() && pickAt(at);
  canvas("overlay").style.cursor = isOnPick ? "move" : press?.pans && press.hasMoved ? "grabbing" : "";
  if (!press) return;
  press.hasMoved ||= Math.hypot(event.offsetX - press.x, event.offsetY - press.y) >= LEAST_DRAG;
  if (!press.hasMoved) return;
  if (press.pans) {
    const [from, to] = [press, { x: event.offsetX, y: event.offsetY }].map(toData());
    panBy(from.x - to.x, from.y - to.y);
    Object.assign(press, { x: event.offsetX, y: event.offsetY });
    return zoomed();
  }
  if (press.pick) return move(press.pick, at, false);
  state.drag = [press.start, at];
  if (state.mouse === "velocity" && state.drag) showVelocity(state.drag);
  drawOverlay();
}

/** @param {PointerEvent} event */
async function released(event) {
  const [ended, drag] = [press, state.drag];
  press = null;
  if (!ended) return;
  if (ended.pick) return ended.hasMoved ? move(ended.pick, placeOf(event), true) : undefined;
  if (state.mouse === state.kind && !showsPicks() && !(ended.pans && ended.hasMoved)) complain(whyNotHere());
  if (!ended.hasMoved)
    return isPicking() && !isRegion() && event.button === 0 && isOnPicture(event) ? add(ended.start) : undefined;
  if (ended.pans || !drag || state.mouse === "velocity") return;
  if (state.mouse === "spectrum") return showSpectrum(drag);
  state.drag = null;
  if (isPicking()) return setRegion(drag);
  if (state.mouse === "zoom") setZoom(boxOf(drag));
  zoomed();
}

/** With Shift only the traces are zoomed, and with Alt only the samples. @param {WheelEvent} event */
function wheeled(event) {
  event.preventDefault();
  const factor = Math.exp(WHEEL_ZOOM * (event.deltaY || event.deltaX) * (event.deltaMode ? 30 : 1));
  zoomBy(event.altKey ? 1 : factor, event.shiftKey ? 1 : factor, placeOf(event));
  zoomed();
}

export function listenToMouse() {
  const surface = canvas("overlay");
  surface.addEventListener("pointerdown", pressed);
  surface.addEventListener("pointermove", moved);
  surface.addEventListener("pointerup", (event) => awaited(released(event)).catch(complain));
  surface.addEventListener("pointerleave", () => Object.assign(state, { pointer: null }));
  surface.addEventListener("wheel", wheeled, { passive: false });
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
}
