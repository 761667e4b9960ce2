// Every action, with its keys. The buttons and the list under ? are made from this table.

import { clamp, element, field, say } from "./dom.js";
import { cancelFlow, copyCommand, flip, goTo, loadGains, nextView, refresh, setFlow, zoomed } from "./loading.js";
import { toggleOverview } from "./overview.js";
import { chooseKind, clear, goToPicked, isRegion, remove, startShape, takeStep } from "./picking.js";
import { drawOverlay, savePicture } from "./picture.js";
import { COLOUR_SCALES } from "./raster.js";
import { isByCoordinate, isInWiggles, shownFrame, state } from "./state.js";
import { inView, panBy, pointed, setZoom, zoomBy } from "./viewport.js";

/**
 * @typedef {object} Action
 * @property {string[]} keys
 * @property {string} meaning
 * @property {() => unknown} run
 * @property {string} [group] The element that holds its button, if it has one.
 * @property {string | (() => string)} [label]
 * @property {() => boolean} [isOn]
 * @property {() => boolean} [isPossible]
 */

/** @type {Record<string, string>} */
export const HINTS = {
  pan: "Drag to pan. The wheel zooms; with Shift only across, with Alt only down.",
  zoom: "Drag a box to zoom into it.",
  spectrum: "Drag a box for its amplitude spectrum.",
  velocity: "Drag along an event for its velocity.",
};
const ZOOM_STEP = 1.6;

/** @param {() => unknown} change */
const redrawn = (change) => () => {
  change();
  refresh();
};

/** @param {() => unknown} change */
const rezoomed = (change) => () => {
  change();
  zoomed();
};

/** @param {number} across @param {number} down */
const pan = (across, down) =>
  rezoomed(() => panBy((across * (inView().right - inView().left)) / 4, (down * (inView().bottom - inView().top)) / 4));

/** @param {number} factor */
const zoom = (factor) => rezoomed(() => zoomBy(factor, factor, pointed()));

/** A step beyond either end stops there. @param {number} count */
const step = (count) => () => {
  const number = state.numbers[state.view];
  const last = state.view !== "record" || state.isCounted ? state.counts[state.view] : Number.POSITIVE_INFINITY;
  const wanted = clamp(number + count, 1, last);
  return wanted === number ? say("notice", count > 0 ? "This is the last." : "This is the first.") : goTo(wanted);
};

/** The button that turns a gain on and off. @param {string} name */
const gain = (name) => ({
  group: "Show",
  isOn: () => state.gains.has(name),
  run() {
    if (!state.gains.delete(name)) state.gains.add(name);
    return loadGains();
  },
});

/** The button that gives the mouse a job. @param {string} name */
const mouse = (name) => ({
  group: "Mouse",
  isOn: () => state.mouse === name,
  run() {
    Object.assign(state, { mouse: name, drag: null });
    drawOverlay();
  },
});

/** The tools say what can be picked. @param {import("./state.js").PickKind[]} kinds */
export function addPickers(kinds) {
  for (const { name, key, label, meaning, hint } of kinds) {
    TOPICS["The mouse"].push({ ...mouse(name), keys: [key], meaning, label, run: () => chooseKind(name) });
    HINTS[name] = hint;
  }
}

function toggleWiggles() {
  state.wiggles = !state.wiggles;
  refresh();
}

/** Wiggles have no colours, so the first press only brings back the image. */
function nextColours() {
  const frame = shownFrame();
  if (frame && isInWiggles(frame)) state.wiggles = false;
  else state.colours = (state.colours + 1) % COLOUR_SCALES.length;
  refresh();
}

function toggleCoordinates() {
  const frame = shownFrame();
  if (!(frame?.coordinates || frame?.offsets)) return say("notice", "These traces have no other labels.");
  if (frame.is_in_time) state.showsCoordinates = !state.showsCoordinates;
  else state.showsNumbers = !state.showsNumbers;
  refresh();
}

function showsCoordinates() {
  const frame = shownFrame();
  return Boolean(frame && (frame.coordinates || frame.offsets) && isByCoordinate(frame));
}

function coordinateName() {
  const frame = shownFrame();
  if (!frame?.coordinates || frame.offsets) return "Offsets";
  return frame.is_in_time ? "Bins" : "Units";
}

function viewName() {
  const record = state.counts.slice ? "In-lines" : "Records";
  return { record, crossline: "Cross-lines", slice: "Time slices" }[state.view];
}

const SIDE_NAMES = { before: "Before", after: "After", difference: "Difference" };
const dialog = () => /** @type {HTMLDialogElement} */ (element("help"));

/** @type {Record<string, Action[]>} */
export const TOPICS = {
  Move: [
    {
      keys: ["v"],
      meaning: "A cube's in-lines, cross-lines or time slices",
      group: "Move",
      label: viewName,
      run: nextView,
    },
    { keys: ["ArrowLeft", "p"], meaning: "Previous", group: "Move", run: step(-1) },
    { keys: ["ArrowRight", "n"], meaning: "Next", group: "Move", run: step(1) },
    { keys: ["PageUp"], meaning: "Ten back", run: step(-10) },
    { keys: ["PageDown"], meaning: "Ten on", run: step(10) },
    { keys: ["Home"], meaning: "First", run: () => goTo(1) },
    { keys: ["End"], meaning: "Last", run: () => goTo(state.counts[state.view]) },
    { keys: ["g"], meaning: "Go to 12, fldr 105, xline 880 or time 152", run: () => field("goto").select() },
    {
      keys: ["o"],
      meaning: "The line's map, fold and header words",
      group: "More",
      label: "Map",
      run: toggleOverview,
    },
  ],
  Zoom: [
    { keys: ["+", "="], meaning: "Zoom in", run: zoom(1 / ZOOM_STEP) },
    { keys: ["-"], meaning: "Zoom out", run: zoom(ZOOM_STEP) },
    { keys: ["Shift+ArrowLeft"], meaning: "Pan left", run: pan(-1, 0) },
    { keys: ["Shift+ArrowRight"], meaning: "Pan right", run: pan(1, 0) },
    { keys: ["ArrowUp", "Shift+ArrowUp"], meaning: "Pan up", run: pan(0, -1) },
    { keys: ["ArrowDown", "Shift+ArrowDown"], meaning: "Pan down", run: pan(0, 1) },
    {
      keys: ["0"],
      meaning: "Show the whole record",
      group: "Show",
      label: "Fit",
      run: rezoomed(() => setZoom(undefined)),
    },
  ],
  Show: [
    { keys: ["["], meaning: "Raise the clip", group: "Show", label: "Paler", run: redrawn(() => state.clipSteps++) },
    { keys: ["]"], meaning: "Lower the clip", group: "Show", label: "Darker", run: redrawn(() => state.clipSteps--) },
    { keys: ["t"], meaning: "Gain with time", label: "Gain", ...gain("time") },
    { keys: ["a"], meaning: "Automatic gain control", label: "AGC", ...gain("agc") },
    { keys: ["b"], meaning: "Balance the traces", label: "Balance", ...gain("balance") },
    {
      keys: ["w"],
      meaning: "Wiggles or an image",
      group: "Show",
      label: "Wiggles",
      run: toggleWiggles,
      isOn: () => state.wiggles,
    },
    { keys: ["c"], meaning: "Next colour scale", group: "Show", label: "Colours", run: nextColours },
    {
      keys: ["x"],
      meaning: "Trace numbers, or offsets and the like",
      group: "Show",
      label: coordinateName,
      run: toggleCoordinates,
      isOn: showsCoordinates,
    },
    {
      keys: [" "],
      meaning: "Flip: before, after, difference",
      group: "Compare",
      label: () => SIDE_NAMES[state.side],
      run: flip,
      isPossible: () => Boolean(state.after),
    },
    { keys: ["s"], meaning: "Save the picture", group: "More", label: "PNG", run: savePicture },
    {
      keys: ["?"],
      meaning: "This list",
      group: "More",
      label: "Keys",
      run: () => (dialog().open ? dialog().close() : dialog().showModal()),
    },
  ],
  "The mouse": [
    { keys: ["1"], meaning: "Drag to pan", label: "Pan", ...mouse("pan") },
    { keys: ["2"], meaning: "Drag a box to zoom", label: "Zoom", ...mouse("zoom") },
    { keys: ["3"], meaning: "Drag a box for its spectrum", label: "Spectrum", ...mouse("spectrum") },
    { keys: ["4"], meaning: "Drag a line for its velocity", label: "Velocity", ...mouse("velocity") },
  ],
  Pick: [
    {
      keys: ["u", "Control+z"],
      meaning: "Undo the last change to the picks",
      group: "Pick",
      label: "Undo",
      run: () => takeStep("undo"),
    },
    {
      keys: ["r", "Control+y", "Control+Z"],
      meaning: "Redo it",
      group: "Pick",
      label: "Redo",
      run: () => takeStep("redo"),
    },
    {
      keys: ["m"],
      meaning: "Start another line or polygon here",
      group: "Pick",
      label: "Another",
      run: startShape,
      isPossible: () => !isRegion(),
    },
    {
      keys: ["k"],
      meaning: "Delete this record's picks",
      group: "Pick",
      label: "Clear",
      run: clear,
      isPossible: () => !isRegion(),
    },
    {
      keys: ["d", "Delete", "Backspace"],
      meaning: "Delete the pick under the pointer",
      run: () => remove(pointed()),
    },
    { keys: [","], meaning: "Previous picked record", run: () => goToPicked(-1) },
    { keys: ["."], meaning: "Next picked record", run: () => goToPicked(1) },
  ],
  Try: [
    { keys: ["f"], meaning: "Type a flow", run: () => field("flow").focus() },
    { keys: ["Enter"], meaning: "Try the flow", group: "Try", label: "Try", run: setFlow },
    {
      keys: ["Escape"],
      meaning: "Cancel the flow that is working",
      group: "Try",
      label: "Cancel",
      run: () => (dialog().open ? dialog().close() : cancelFlow()),
    },
    { keys: ["y"], meaning: "Copy the command for the whole file", group: "Try", label: "Copy", run: copyCommand },
  ],
};

export const allActions = () => Object.values(TOPICS).flat();
