// What is under the pointer, the spectrum of a box, and the velocity of a line.

import { rawValues } from "./amplitudes.js";
import { ask, send } from "./api.js";
import { brief, clamp, element, make, say } from "./dom.js";
import { drawOverlay } from "./picture.js";
import { drawSpectra } from "./spectra.js";
import { areAlike, awaited, depthOf, rowOf, shownFrame, state } from "./state.js";
import { boxOf, pointed } from "./viewport.js";

/** @typedef {import("./api.js").Frame} Frame @typedef {import("./state.js").Point} Point */

const SILENCE_DB = -1000;
const HEADER_DELAY_MS = 40;
const MOST_SAMPLES_SENT = 2 ** 22;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let headerTimer;
/** Which trace the panel's words are of, or are about to be. @type {{frame?: Frame, place?: string}} */
let headed = {};

/** When the pointer has left the picture, its last readings stay until the picture changes. */
export function showPointer() {
  const [frame, pointer] = [shownFrame(), pointed()];
  if (!frame || !pointer) {
    headed = {};
    for (const id of ["pointer", "words"]) say(id, "");
    return;
  }
  const row = rowOf(frame, pointer.x);
  const at = { x: frame.first + row * frame.step, y: clamp(Math.round(pointer.y), 1, frame.shape[1]) };
  const value = rawValues()[row * frame.shape[1] + at.y - 1];
  const coordinate = (frame.coordinates ?? frame.offsets)?.[row];
  const parts = [
    frame.traces_at?.[row] ? `Trace ${frame.traces_at[row]}` : "",
    `${frame.across.label} ${brief(frame.across.first + (at.x - 1) * frame.across.step, 10)}`,
    coordinate === undefined ? "" : `${frame.coordinate_label || "Offset"} ${brief(coordinate)}`,
    frame.is_map || frame.down.label === "Sample" ? "" : `Sample ${at.y}`,
    `${frame.delays_ms ? "Time (ms)" : frame.down.label} ${brief(depthOf(frame, at))}`,
    Number.isNaN(value) ? "Empty bin" : `Amplitude ${brief(value, 7)}`,
  ];
  say("pointer", parts.filter(Boolean).join("  ·  "));
  showHeader(state.side === "difference" ? (state.before ?? frame) : frame, row, at);
}

/**
 * Of the side on show. A flow's output brings its headers with it.
 * @param {Frame} frame
 * @param {number} row
 * @param {Point} at
 */
function showHeader(frame, row, at) {
  const place = String([at.x, frame.is_map && at.y]);
  if (headed.frame === frame && headed.place === place) return;
  const wanted = { frame, place };
  if (headed.frame !== frame) say("words", "");
  headed = wanted;
  /** @param {{words: [string, number][]}} header */
  const show = ({ words }) =>
    headed === wanted &&
    element("words").replaceChildren(
      ...words.flatMap(([name, value]) => (value ? [make("dt", name), make("dd", String(value))] : [])),
    );
  const x = frame.traces_at?.[row] ?? at.x;
  clearTimeout(headerTimer);
  if (frame.words) {
    const own = frame.traces_at ? x - 1 : row;
    show({ words: Object.entries(frame.words).map(([name, values]) => [name, values[own]]) });
    return;
  }
  const question = { ...state.shown, source: frame === state.before ? 0 : 1, x, y: at.y };
  const fetchWords = () => awaited(ask("headers", question)).then(show, () => show({ words: [] }));
  headerTimer = setTimeout(fetchWords, HEADER_DELAY_MS);
}

/** @param {string} heading */
function measured(heading, hasSpectrum = false) {
  element("measuring").hidden = false;
  element("spectrum").hidden = !hasSpectrum;
  say("measured", heading);
}

/**
 * The offset at a place that may lie between two traces.
 * @param {Frame} frame
 * @param {number[]} offsets
 * @param {number} x
 */
function offsetAt(frame, offsets, x) {
  const place = clamp((x - frame.first) / frame.step, 0, offsets.length - 1);
  const [one, other] = [offsets[Math.floor(place)], offsets[Math.ceil(place)]];
  return one + (place % 1) * (other - one);
}

/** @param {[Point, Point]} ends */
export function showVelocity([one, other]) {
  const frame = shownFrame();
  state.reading = "no velocity";
  if (!frame?.is_in_time) return measured("A velocity needs traces in time.");
  const ms = Math.abs(depthOf(frame, other) - depthOf(frame, one));
  if (!frame.offsets) {
    state.reading = `${brief(ms / Math.abs(other.x - one.x), 3)} ms a trace`;
    return measured(`Dip ${state.reading} (there are no offsets)`);
  }
  const distance = Math.abs(offsetAt(frame, frame.offsets, other.x) - offsetAt(frame, frame.offsets, one.x));
  const unit = frame.coordinate_label.match(/\((m|ft)\)/)?.[1] ?? "offset units";
  state.reading = ms ? `${brief((1000 * distance) / ms, 4)} ${unit}/s` : "infinite";
  measured(`Velocity ${state.reading} (${brief(distance, 4)} ${unit} in ${brief(ms, 4)} ms)`);
}

/** The box or line stays from record to record, and is measured again. */
export async function measureAgain() {
  if (state.drag && state.mouse === "spectrum") await showSpectrum(state.drag);
  else if (state.drag && state.mouse === "velocity") showVelocity(state.drag);
  drawOverlay();
}

/**
 * @param {Frame} frame
 * @param {Float32Array} all Its values, or the difference.
 * @param {[Point, Point]} corners
 * @returns {Promise<{hz: number[], db: number[]}>}
 */
async function spectrumOf(frame, all, corners) {
  const box = boxOf(corners);
  const [first, last] = [rowOf(frame, box.left), rowOf(frame, box.right)];
  const [top, bottom] = [box.top, box.bottom].map((y) => clamp(Math.round(y), 1, frame.shape[1]));
  const length = bottom - top + 1;
  const traces = Math.min(last - first + 1, Math.floor(MOST_SAMPLES_SENT / length));
  const values = new Float32Array(traces * length);
  for (let trace = 0; trace < traces; trace++) {
    const start = (first + Math.floor((trace * (last - first + 1)) / traces)) * frame.shape[1];
    values.set(all.subarray(start + top - 1, start + bottom), trace * length);
  }
  return (await send(`spectrum?traces=${traces}&ms=${frame.down.step}`, values)).json();
}

/** With an output to compare, both are drawn. The peak is that of the side on show. @param {[Point, Point]} corners */
export async function showSpectrum(corners) {
  const [frame, shown, { before, after, side }] = [shownFrame(), rawValues(), state];
  if (!frame?.is_in_time) return measured("A spectrum needs traces in time.");
  const sides = [
    ...new Set(before && after && areAlike(before, after) ? [before.values, after.values, shown] : [shown]),
  ];
  const spectra = await Promise.all(sides.map((values) => spectrumOf(frame, values, corners)));
  if (corners !== state.drag || shown !== rawValues()) return;
  const { hz, db } = spectra[sides.indexOf(shown)];
  const peak = db.reduce((best, value, index) => (value > db[best] ? index : best), 1);
  if (db[peak] < SILENCE_DB) return measured("The traces in the box are flat, so they have no spectrum.");
  const colours = ["before in blue", "after in orange", "difference in green"].slice(0, sides.length).join(", ");
  const [whose, legend] = sides.length > 1 ? [` (${side})`, `; ${colours}`] : ["", ""];
  measured(`Spectrum (dB), peak at ${brief(hz[peak], 3)} Hz${whose}${legend}`, true);
  drawSpectra(spectra);
}
