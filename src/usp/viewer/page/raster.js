// Samples to pixels, as an image or as wiggles.

import { clamp } from "./dom.js";

/**
 * @typedef {import("./api.js").Frame} Frame
 * @typedef {import("./state.js").Box} Box
 * @typedef {{values: Float32Array, low: number, high: number}} Display
 * @typedef {{frame: Frame, shown: Display, view: Box}} Scene
 */

/** @param {number[][]} stops */
function ramp(stops) {
  return Uint32Array.from({ length: 256 }, (_, index) => {
    const place = (index / 255) * (stops.length - 1);
    const [one, other] = [stops[Math.floor(place)], stops[Math.ceil(place)]];
    const [red, green, blue] = one.map((value, part) => Math.round(value + (place % 1) * (other[part] - value)));
    return (255 << 24) | (blue << 16) | (green << 8) | red;
  });
}

export const COLOUR_SCALES = [
  {
    name: "Grey",
    table: ramp([
      [255, 255, 255],
      [0, 0, 0],
    ]),
  },
  {
    name: "Blue-red",
    table: ramp([
      [5, 48, 97],
      [67, 147, 195],
      [247, 247, 247],
      [214, 96, 77],
      [103, 0, 31],
    ]),
  },
  {
    name: "Purple-orange",
    table: ramp([
      [45, 0, 75],
      [128, 115, 172],
      [247, 247, 247],
      [224, 130, 20],
      [127, 59, 8],
    ]),
  },
];
const EMPTY_BIN = 0xffd8e4dc;
const [WHITE, BLACK] = [0xffffffff, 0xff000000];
const CLOSEST_WIGGLES = 4; // pixels
const WIDEST_SPACING = 60; // pixels; traces that are further apart swing no wider
const LINE_WIDTH = 0.8; // pixels
const SWING = 0.7; // spacings, at the clip
const WIDEST_SWING = 1.2; // spacings

/**
 * The least and the greatest value that each row of pixels covers, among some traces. So no spike or bad trace falls
 * between two pixels. Where a sample is taller than a pixel, the values in between are interpolated. Empty bins are NaN.
 * @param {Scene} scene
 * @param {number} first The first of the rows of the frame.
 * @param {number} count How many rows.
 * @param {Float32Array} lows Takes the result.
 * @param {Float32Array} highs Takes the result.
 */
function resample({ frame, shown: { values }, view }, first, count, lows, highs) {
  const [samples, height] = [frame.shape[1], lows.length];
  const step = (view.bottom - view.top) / height;
  const isInCells = frame.is_map || frame.faintest > 0;
  lows.fill(Number.POSITIVE_INFINITY);
  highs.fill(Number.NEGATIVE_INFINITY);
  for (let start = first * samples; start < Math.min(first + count, frame.shape[0]) * samples; start += samples) {
    if (step >= 1) cover(values.subarray(start, start + samples), view.top - 1, step, lows, highs);
    else between(values.subarray(start, start + samples), view.top - 1, step, isInCells, lows, highs);
  }
  for (let y = 0; y < height; y++) if (lows[y] > highs[y]) lows[y] = highs[y] = Number.NaN;
}

/**
 * @param {Float32Array} trace
 * @param {number} top
 * @param {number} step
 * @param {Float32Array} lows
 * @param {Float32Array} highs
 */
function cover(trace, top, step, lows, highs) {
  for (let y = 0, at = Math.max(Math.ceil(top), 0); y < lows.length; y++) {
    let low = lows[y];
    let high = highs[y];
    for (const end = Math.min(Math.ceil(top + (y + 1) * step), trace.length); at < end; at++) {
      const value = trace[at];
      if (value < low) low = value;
      if (value > high) high = value;
    }
    lows[y] = low;
    highs[y] = high;
  }
}

/**
 * @param {Float32Array} trace
 * @param {number} top
 * @param {number} step
 * @param {boolean} isInCells
 * @param {Float32Array} lows
 * @param {Float32Array} highs
 */
function between(trace, top, step, isInCells, lows, highs) {
  for (let y = 0; y < lows.length; y++) {
    const place = clamp(top + (y + 0.5) * step, 0, trace.length - 1);
    const above = Math.floor(place);
    const nearest = Math.round(place);
    const isOnSample = isInCells || Math.abs(place - nearest) <= step / 2;
    const value = isOnSample ? trace[nearest] : trace[above] + (place - above) * (trace[above + 1] - trace[above]);
    if (value < lows[y]) lows[y] = value;
    if (value > highs[y]) highs[y] = value;
  }
}

/**
 * Neighbouring traces of a section are blended. Those of a shot are not, as its steep events would turn into a
 * chequerboard, and nor are the cells of a map or a transform.
 * @param {ImageData} image
 * @param {Scene} scene
 * @param {Uint32Array} table
 */
export function paintImage(image, scene, table) {
  const { frame, shown, view } = scene;
  const { width, height } = image;
  const pixels = new Uint32Array(image.data.buffer);
  const rowsAPixel = (view.right - view.left) / frame.step / width;
  const blends = rowsAPixel < 0.5 && !(frame.is_map || frame.faintest || frame.offsets);
  const places = Float32Array.from({ length: width }, (_, pixel) => {
    const edge = (view.left - frame.first) / frame.step + pixel * rowsAPixel;
    const place = clamp(rowsAPixel > 1 ? Math.ceil(edge) : edge + rowsAPixel / 2, 0, frame.shape[0] - 1);
    return blends ? place : Math.round(place);
  });
  const used = [...new Set([...places].flatMap((place) => [Math.floor(place), Math.ceil(place)]))];
  const count = used.length + 1; // a spare, so that the last has a neighbour
  const [lows, highs, levels] = [height, height, count * height].map((size) => new Float32Array(size));
  const [low, scale] = [shown.low, 255 / (shown.high - shown.low)];
  const rest = Math.max(shown.low, 0); // the extreme is the value that is furthest from this
  used.forEach((row, slot) => {
    resample(scene, row, rowsAPixel > 1 ? (used[slot + 1] ?? row + Math.ceil(rowsAPixel)) - row : 1, lows, highs);
    for (let y = 0; y < height; y++)
      levels[y * count + slot] = ((highs[y] - rest >= rest - lows[y] ? highs[y] : lows[y]) - low) * scale + 0.5;
  });
  const slots = new Map(used.map((row, slot) => [row, slot]));
  const slotAt = Int32Array.from(places, (place) => slots.get(Math.floor(place)) ?? 0);
  if (blends) {
    const shareAt = places.map((place) => place % 1);
    const line = new Float32Array(width);
    for (let y = 0; y < height; y++) {
      blend(levels.subarray(y * count), slotAt, shareAt, line);
      colour(line, table, pixels.subarray(y * width));
    }
    return;
  }
  const colours = new Uint32Array(count);
  for (let y = 0; y < height; y++) {
    colour(levels.subarray(y * count, (y + 1) * count), table, colours);
    spread(colours, slotAt, pixels.subarray(y * width));
  }
}

/**
 * One row of pixels, each some way from one trace to the next. Nothing is blended with an empty bin.
 * @param {Float32Array} levels
 * @param {Int32Array} slotAt
 * @param {Float32Array} shareAt
 * @param {Float32Array} line Takes the result.
 */
function blend(levels, slotAt, shareAt, line) {
  for (let x = 0; x < line.length; x++) {
    const one = levels[slotAt[x]];
    const other = levels[slotAt[x] + 1];
    const level = one + shareAt[x] * (other - one);
    line[x] = Number.isNaN(level) ? (shareAt[x] < 0.5 ? one : other) : level;
  }
}

/**
 * @param {Float32Array} levels
 * @param {Uint32Array} table
 * @param {Uint32Array} colours Takes the result.
 */
function colour(levels, table, colours) {
  for (let at = 0; at < levels.length; at++) {
    const level = levels[at];
    colours[at] = Number.isNaN(level) ? EMPTY_BIN : table[level < 0 ? 0 : level > 255 ? 255 : level | 0];
  }
}

/**
 * @param {Uint32Array} colours
 * @param {Int32Array} slotAt
 * @param {Uint32Array} line Takes the result.
 */
function spread(colours, slotAt, line) {
  for (let x = 0; x < slotAt.length; x++) line[x] = colours[slotAt[x]];
}

/**
 * Blacken a row of pixels between two places. Those at the ends are shaded in part.
 * @param {Uint32Array} row
 * @param {number} left
 * @param {number} right
 */
function ink(row, left, right) {
  for (let at = Math.max(Math.floor(left), 0); at < right && at < row.length; at++) {
    const cover = Math.min(at + 1, right) - Math.max(at, left);
    row[at] = BLACK | ((((row[at] & 255) * (1 - cover)) | 0) * 0x010101);
  }
}

/**
 * How many of the frame's rows one wiggle must stand for.
 * @param {Frame} frame
 * @param {Box} view
 * @param {number} width
 */
export const rowsAWiggle = (frame, view, width) =>
  Math.ceil((CLOSEST_WIGGLES * devicePixelRatio * (view.right - view.left)) / (width * frame.step));

/** Peaks are filled. @param {ImageData} image @param {Scene} scene */
export function paintWiggles(image, scene) {
  const { frame, shown, view } = scene;
  const { width, height } = image;
  const pixels = new Uint32Array(image.data.buffer).fill(WHITE);
  const lines = Array.from({ length: height }, (_, y) => pixels.subarray(y * width, (y + 1) * width));
  const perTrace = width / (view.right - view.left);
  const every = rowsAWiggle(frame, view, width);
  const spacing = Math.min(perTrace * frame.step * every, WIDEST_SPACING * devicePixelRatio);
  const [lows, highs] = [new Float32Array(height), new Float32Array(height)];
  const [middle, half] = [(shown.high + shown.low) / 2, (shown.high - shown.low) / 2];
  const edge = (LINE_WIDTH * devicePixelRatio) / 2;
  const swing = (/** @type {number} */ value) =>
    spacing * clamp((SWING * (value - middle)) / half, -WIDEST_SWING, WIDEST_SWING);
  for (let row = 0; row < frame.shape[0]; row += every) {
    const among = row + (Math.min(every, frame.shape[0] - row) - 1) / 2;
    const centre = Math.floor((frame.first + among * frame.step - view.left) * perTrace) + 0.5;
    if (centre < -2 * spacing || centre > width + 2 * spacing) continue;
    resample(scene, row, every, lows, highs);
    for (let y = 0, lastLeft = 0, lastRight = 0; y < height; y++) {
      if (Number.isNaN(lows[y])) continue;
      const left = swing(lows[y]);
      const right = swing(highs[y]);
      ink(lines[y], centre + Math.min(left, lastRight, 0) - edge, centre + Math.max(right, lastLeft) + edge);
      lastLeft = left;
      lastRight = right;
    }
  }
}
