// Between traces and samples, and the pixels of the picture.

import { clamp, element } from "./dom.js";
import { shownFrame, showsInputAxes, showsPanel, state } from "./state.js";

/** @typedef {import("./state.js").Box} Box @typedef {import("./state.js").Point} Point */

const MARGINS = { left: 62, right: 78, top: 28, bottom: 40 };
const PANEL_SHARE = 0.56; // of the width
const FEWEST_IN_VIEW = 4;
/** @type {Box | undefined} The zoom on an output that has other axes than the input. */
let otherZoom;

/** The rectangle that the data fill, in pixels. @returns {Box} */
export function area() {
  const { clientWidth, clientHeight } = element("stage");
  const width = showsPanel() ? Math.round(PANEL_SHARE * clientWidth) : clientWidth;
  return { ...MARGINS, right: width - MARGINS.right, bottom: clientHeight - MARGINS.bottom };
}

/** The rectangle of the picture beside a panel. @returns {Box} */
export function areaBeside() {
  const box = area();
  return { ...box, left: box.right + MARGINS.right + MARGINS.left, right: element("stage").clientWidth - 12 };
}

/** @returns {Box} */
function everything() {
  const frame = shownFrame();
  return { left: 0.5, right: (frame?.traces ?? 1) + 0.5, top: 0.5, bottom: (frame?.shape[1] ?? 1) + 0.5 };
}

/**
 * @param {number} low
 * @param {number} high
 * @param {number} end
 */
function fitted(low, high, end) {
  const size = Math.min(Math.max(high - low, FEWEST_IN_VIEW), end - 0.5);
  const start = clamp((low + high - size) / 2, 0.5, end - size);
  return [start, start + size];
}

/**
 * The traces and samples in view. A zoom lasts from record to record, as far as each has room for it.
 * @returns {Box}
 */
export function inView() {
  const all = everything();
  const zoom = (showsInputAxes() ? state.zooms[state.view] : otherZoom) ?? all;
  const [left, right] = fitted(zoom.left, zoom.right, all.right);
  const [top, bottom] = fitted(zoom.top, zoom.bottom, all.bottom);
  return { left, right, top, bottom };
}

/** @param {Box | undefined} box */
export function setZoom(box) {
  if (showsInputAxes()) state.zooms[state.view] = box;
  else otherZoom = box;
}

/** @param {Box} from @param {Box} to */
export function mapping(from, to) {
  const across = (to.right - to.left) / (from.right - from.left);
  const down = (to.bottom - to.top) / (from.bottom - from.top);
  return (/** @type {Point} */ at) => ({
    x: to.left + (at.x - from.left) * across,
    y: to.top + (at.y - from.top) * down,
  });
}

export const toPixels = () => mapping(inView(), area());
export const toData = () => mapping(area(), inView());

/** The trace and sample at a pixel, kept within the record. @param {Point} pixel */
export function placeAt(pixel) {
  const [frame, at] = [shownFrame(), toData()(pixel)];
  return { x: clamp(at.x, 1, frame?.traces ?? 1), y: clamp(at.y, 1, frame?.shape[1] ?? 1) };
}

/** What is under the pointer now, however the picture has moved since the pointer did. */
export const pointed = () => state.pointer && placeAt(state.pointer);

/**
 * @param {number} across
 * @param {number} down
 * @param {Point | null} centre
 */
export function zoomBy(across, down, centre) {
  const box = inView();
  const { x, y } = centre ?? { x: (box.left + box.right) / 2, y: (box.top + box.bottom) / 2 };
  setZoom({
    left: x + (box.left - x) * across,
    right: x + (box.right - x) * across,
    top: y + (box.top - y) * down,
    bottom: y + (box.bottom - y) * down,
  });
}

/** @param {number} traces @param {number} samples */
export function panBy(traces, samples) {
  const box = inView();
  setZoom({ left: box.left + traces, right: box.right + traces, top: box.top + samples, bottom: box.bottom + samples });
}

/** @param {[Point, Point]} corners @returns {Box} */
export function boxOf([one, other]) {
  const [left, right] = [one.x, other.x].sort((a, b) => a - b);
  const [top, bottom] = [one.y, other.y].sort((a, b) => a - b);
  return { left, right, top, bottom };
}
