// All that the page remembers. Traces (x) and samples (y) count from 1.

/**
 * @typedef {import("./api.js").Frame} Frame
 * @typedef {{x: number, y: number, key?: number | null, stored?: number[] | null, isUnsaved?: boolean}} Point
 * @typedef {{name: string, key: string, label: string, meaning: string, hint: string, form: string, axis: string}} PickKind
 * @typedef {{left: number, right: number, top: number, bottom: number}} Box
 * @typedef {"record" | "crossline" | "slice"} View
 * @typedef {"before" | "after" | "difference"} Side
 */

export const state = {
  /** By which the server tells this tab from others. */ tab: String(Math.random()),
  /** @type {string[]} */ names: [],
  /** @type {string[]} Of the files as the page knows them. */ stamps: [],
  /** @type {View} */ view: "record",
  numbers: { record: 1, crossline: 0, slice: 0 },
  counts: { record: 1, crossline: 0, slice: 0 },
  isCounted: false,
  /** @type {{view: View, number: number}} What the picture is of, while the next may be on its way. */
  shown: { view: "record", number: 1 },
  /** @type {Frame | null} */ before: null,
  /** @type {Frame | null} */ after: null,
  /** @type {{number: number, flow: string, frame: Frame | null, remark: string} | null} */ beside: null,
  /** @type {Side} */ side: "before",
  /** @type {Side} Which is shown when there is one. */ wantedSide: "before",
  flow: "",
  /** Whether the flow is working, so that any output on show is out of date. */ isWorking: false,
  /** @type {Partial<Record<View, Box>>} The zoom in each view; none shows it all. */ zooms: {},
  /** @type {Set<string>} */ gains: new Set(),
  clipSteps: 0,
  colours: 0,
  wiggles: false,
  /** Whether traces in time are labelled by offset or bin. */ showsCoordinates: false,
  /** Whether a transform or a dispersion image is labelled by trace number. */ showsNumbers: false,
  mouse: "pan",
  /** @type {PickKind[]} */ kinds: [],
  hasPickFiles: false,
  /** @type {string | null} The kind of pick that is drawn. */ kind: null,
  /** @type {Point[][]} */ shapes: [],
  /** @type {number[][][]} */ guides: [],
  /** Whether the picks are known not to be on disk. */ isUnsaved: false,
  /** @type {{x?: number, y?: number} | null} The trace or the time that was gone to. */ found: null,
  /** @type {[Point, Point] | null} The box or line of the last drag. */ drag: null,
  /** What the line of the last drag measures. */ reading: "",
  /** @type {Point | null} In pixels, if it is on the picture. */ pointer: null,
  /** How many pictures have been drawn, and how many answers are awaited. */ drawn: 0,
  waiting: 0,
};

/** @type {WeakMap<Frame, boolean>} */
const sameAxes = new WeakMap();

/** @param {Frame | null} one @param {Frame | null} other */
export function areAlike(one, other) {
  if (!one || !other) return false;
  return (
    String([one.axis, one.shape, one.first, one.down.first, one.down.step]) ===
    String([other.axis, other.shape, other.first, other.down.first, other.down.step])
  );
}

/** The frame whose axes are on show. */
export const shownFrame = () => (state.side !== "before" && state.after) || state.before;

/** Whether picks and the zoom, which belong to the input, fit what is on show. Its traces may be cut short. */
export function showsInputAxes() {
  const [frame, input] = [shownFrame(), state.before];
  if (frame === input || !frame || !input) return true;
  /** @param {Frame} one */
  const axesOf = (one) =>
    JSON.stringify([
      one.axis,
      one.traces,
      one.first,
      one.step,
      one.down.first,
      one.down.step,
      state.flow && one.offsets,
    ]);
  sameAxes.set(frame, sameAxes.get(frame) ?? axesOf(frame) === axesOf(input));
  return sameAxes.get(frame);
}

const kindOfPicks = () => state.kinds.find(({ name }) => name === state.kind);
export const formOfPicks = () => kindOfPicks()?.form;

/** Whether the picks belong on a panel that is made from the input, as velocities do on semblance. */
export const picksOnOutput = () => Boolean(kindOfPicks()?.axis) && kindOfPicks()?.axis !== state.before?.axis;

/** Whether such a panel is on show. It shares the stage with a picture of what the picks do. */
export const showsPanel = () => picksOnOutput() && shownFrame()?.axis === kindOfPicks()?.axis;

export const showsPicks = () => (picksOnOutput() ? showsPanel() : showsInputAxes());

/** @param {Frame} frame */
export const isByCoordinate = (frame) =>
  frame.is_in_time && frame !== state.beside?.frame ? state.showsCoordinates : !state.showsNumbers;

/** A map is always an image, and so is the transform or dispersion image that a flow makes. @param {Frame} frame */
export const isInWiggles = (frame) => state.wiggles && !frame.is_map && (frame.is_in_time || !state.before?.is_in_time);

/** @param {Frame} frame @param {number} x */
export const rowOf = (frame, x) =>
  Math.min(Math.max(Math.round((x - frame.first) / frame.step), 0), frame.shape[0] - 1);

/** What sample `y` of trace `x` measures: its true time, frequency or bin. @param {Frame} frame @param {Point} at */
export function depthOf(frame, at) {
  return frame.down.first + (at.y - 1) * frame.down.step + (frame.delays_ms?.[rowOf(frame, at.x)] ?? 0);
}

/** Count a task as awaited until it ends. @template T @param {Promise<T>} task */
export async function awaited(task) {
  state.waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  try {
    return await task;
  } finally {
    state.waiting -= 1;
    document.body.setAttribute("aria-busy", String(state.waiting > 0));
  }
}
