// The rulers round the picture.

import { brief } from "./dom.js";
import { isByCoordinate, rowOf } from "./state.js";
import { area, inView, mapping } from "./viewport.js";

/** @typedef {import("./api.js").Frame} Frame */

const BAR_WIDTH = 12; // pixels

/**
 * About `count` round numbers between two values.
 * @param {number} one
 * @param {number} other
 * @param {number} count
 */
export function ticks(one, other, count, leastStep = 0) {
  const [low, high] = [Math.min(one, other), Math.max(one, other)];
  const rough = Math.max((high - low) / Math.max(count, 1), leastStep, 1e-30);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, index) => (first + index) * step);
}

/**
 * Each tick's value and its number along the axis.
 * @param {import("./api.js").Ruler} ruler
 * @param {number[]} ends
 * @param {number} count
 */
function marksOf(ruler, ends, count) {
  const [one, other] = ends.map((place) => ruler.first + (place - 1) * ruler.step);
  const isWhole = Number.isInteger(ruler.first) && Number.isInteger(ruler.step);
  return ticks(one, other, count, isWhole ? 1 : 0).map((value) => [value, 1 + (value - ruler.first) / ruler.step]);
}

/**
 * Round values among some coordinates. If those are uneven, as the velocities of even slownesses are, each stretch of
 * the axis gets the roundest that it has.
 * @param {number[]} values
 * @param {number} count
 */
function spacedValues(values, count) {
  const at = (/** @type {number} */ share) => values[Math.round(share * (values.length - 1))];
  const isEven = [0.25, 0.5, 0.75].every((share) => Math.abs((at(share) - at(0)) / (at(1) - at(0)) - share) < 0.1);
  if (isEven || values.length < 2 * count) return ticks(at(0), at(1), count);
  const stretches = Math.max(Math.floor(count), 1);
  return Array.from({ length: stretches }, (_, index) => {
    const ends = /** @type {[number, number]} */ ([0.2, 0.8].map((share) => at((index + share) / stretches)));
    return [1, 2, 5].flatMap((many) => ticks(...ends, many)).slice(0, 1);
  }).flat();
}

/**
 * Offsets that run one way get round ticks. Others are read off at round trace numbers.
 * @param {Frame} frame
 * @param {import("./state.js").Box} view
 * @param {number} count
 */
function marksAcross(frame, view, count) {
  const plain = marksOf(frame.across, [view.left, view.right], count);
  const { coordinates, offsets } = frame;
  if (!isByCoordinate(frame) || !(coordinates || offsets)) return { label: frame.across.label, marks: plain };
  if (!coordinates)
    return { label: "Offset", marks: plain.map(([, x]) => [Number(offsets?.[rowOf(frame, x)].toPrecision(5)), x]) };
  const [first, last] = [rowOf(frame, view.left), rowOf(frame, view.right)];
  const marks = spacedValues(coordinates.slice(first, last + 1), count).map((value) => {
    const row = Math.max(
      coordinates.findIndex((own, at) => (own - value) * (coordinates[at + 1] - value) <= 0),
      0,
    );
    return [
      value,
      frame.first + frame.step * (row + (value - coordinates[row]) / (coordinates[row + 1] - coordinates[row])),
    ];
  });
  return { label: frame.coordinate_label, marks };
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Frame} frame
 * @param {string} title
 * @param {string} remark
 */
export function drawAxes(context, frame, title, remark, box = area(), view = inView()) {
  const place = mapping(view, box);
  Object.assign(context, {
    fillStyle: "#222",
    font: "12px system-ui, sans-serif",
    textAlign: "center",
    textBaseline: "top",
  });
  context.strokeRect(box.left - 0.5, box.top - 0.5, box.right - box.left + 1, box.bottom - box.top + 1);
  const across = marksAcross(frame, view, (box.right - box.left) / 90);
  let taken = 0; // the pixels up to here have a label
  for (const [value, x] of across.marks.toSorted((one, other) => one[1] - other[1])) {
    const [pixel, half] = [Math.round(place({ x, y: 0 }).x), context.measureText(brief(value)).width / 2 + 3];
    if (pixel < box.left || pixel > box.right || pixel - half < taken) continue;
    context.fillRect(pixel, box.bottom, 1, 5);
    context.fillText(brief(value), pixel, box.bottom + 7);
    taken = pixel + half;
  }
  context.fillText(across.label, (box.left + box.right) / 2, box.bottom + 23);
  context.save();
  context.rotate(-Math.PI / 2);
  context.fillText(frame.down.label, -(box.top + box.bottom) / 2, box.left - 58);
  context.restore();
  Object.assign(context, { textAlign: "right", textBaseline: "middle" });
  for (const [value, y] of marksOf(frame.down, [view.top, view.bottom], (box.bottom - box.top) / 50)) {
    const pixel = Math.round(place({ x: 0, y }).y);
    context.fillRect(box.left - 5, pixel, 5, 1);
    context.fillText(brief(value), box.left - 7, pixel);
  }
  context.fillStyle = "#555";
  context.fillText(remark, box.right, box.top / 2);
  const room = box.right - box.left - context.measureText(remark).width - 20;
  Object.assign(context, { fillStyle: "#222", font: "bold 14px system-ui, sans-serif", textAlign: "left" });
  context.fillText(title, box.left, box.top / 2, room);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {{low: number, high: number}} scale The values at its ends.
 * @param {Uint32Array} table Its colours, from low to high.
 */
export function drawColourBar(context, { low, high }, table) {
  const box = area();
  const [left, height] = [box.right + 8, box.bottom - box.top];
  const gradient = context.createLinearGradient(0, box.bottom, 0, box.top);
  table.forEach((colour, index) => {
    const [red, green, blue] = [0, 8, 16].map((shift) => (colour >> shift) & 255);
    gradient.addColorStop(index / (table.length - 1), `rgb(${red} ${green} ${blue})`);
  });
  context.fillStyle = gradient;
  context.fillRect(left, box.top, BAR_WIDTH, height);
  context.strokeRect(left - 0.5, box.top - 0.5, BAR_WIDTH + 1, height + 1);
  Object.assign(context, { fillStyle: "#222", font: "11px system-ui, sans-serif", textAlign: "left" });
  const largest = Math.max(Math.abs(low), Math.abs(high));
  const isPlain = largest < 1e5 && largest > 1e-2;
  for (const value of ticks(low, high, height / 70)) {
    const pixel = Math.round(box.bottom - ((value - low) / (high - low)) * height);
    const label = isPlain || !value ? brief(value) : Number(value.toPrecision(4)).toExponential().replace("+", "");
    context.fillRect(left + BAR_WIDTH, pixel, 4, 1);
    context.fillText(label, left + BAR_WIDTH + 6, pixel);
  }
}
