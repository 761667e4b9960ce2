// The values on show, under the input's gains and on the input's scale, so that before and after can be compared.

import { areAlike, shownFrame, state } from "./state.js";

/** @typedef {import("./api.js").Frame} Frame */

const PERCENTILE = 0.98;
const CLIP_STEP = Math.SQRT2;
const GAIN_NAMES = { sampleGain: "gain in time", traceGain: "traces balanced", cellGain: "AGC" };
const MOST_RANKED = 20000;
const MOST_TRACES_RANKED = 31;
const MOST_SAMPLES_RANKED = 500;

/** @type {WeakMap<Frame, Float32Array>} */
const differences = new WeakMap();
/** @type {WeakMap<Float32Array, {frame: Frame, values: Float32Array}>} */
const gained = new WeakMap();
/** @type {WeakMap<Float32Array, {low: number, high: number}>} */
const scales = new WeakMap();

/** The samples of the side on show, with no gain. */
export function rawValues() {
  const { before, after } = state;
  if (state.side !== "difference" || !before || !after) return shownFrame()?.values ?? new Float32Array();
  if (!differences.has(after))
    differences.set(
      after,
      before.values.map((value, index) => value - after.values[index]),
    );
  return /** @type {Float32Array} */ (differences.get(after));
}

/** @param {Float32Array} raw @param {Frame} frame The one whose gains are used. */
function withGains(raw, frame) {
  const { sampleGain, traceGain, cellGain } = frame;
  if (!(sampleGain || traceGain || cellGain || frame.faintest)) return raw;
  const known = gained.get(raw);
  if (known?.frame === frame) return known.values;
  if (frame.faintest) {
    const decibels = raw.map((value) => 20 * Math.log10(Math.max(Math.abs(value) / frame.faintest, 1.001)));
    gained.set(raw, { frame, values: decibels });
    return decibels;
  }
  const [traces, samples] = frame.shape;
  const values = new Float32Array(raw.length);
  for (let row = 0, index = 0; row < traces; row++) {
    const own = traceGain ? traceGain[row] : 1;
    for (let sample = 0; sample < samples; sample++, index++) {
      values[index] = raw[index] * own * (sampleGain ? sampleGain[sample] : 1) * (cellGain ? cellGain[index] : 1);
    }
  }
  gained.set(raw, { frame, values });
  return values;
}

/**
 * The magnitudes of about `most` of the values, in order, without zeros and empty bins.
 * @param {Float32Array} values
 * @param {number} most
 */
function ranked(values, most) {
  const step = 2 * Math.floor(values.length / most / 2) + 1;
  const sizes = new Float32Array(Math.ceil(values.length / step));
  let [count, hasNegative] = [0, false];
  for (let index = 0; index < values.length; index += step) {
    hasNegative ||= values[index] < 0;
    if (Math.abs(values[index]) > 0) sizes[count++] = Math.abs(values[index]);
  }
  return { sizes: sizes.subarray(0, count).sort(), hasNegative };
}

/**
 * The clip of the median trace, since the few strong traces beside a shot would leave the rest grey.
 * @param {Float32Array} values
 * @param {Frame} frame
 */
function typicalClip(values, frame) {
  const [traces, samples] = frame.shape;
  const clips = [];
  for (let row = 0; row < traces; row += Math.ceil(traces / MOST_TRACES_RANKED)) {
    const { sizes } = ranked(values.subarray(row * samples, (row + 1) * samples), MOST_SAMPLES_RANKED);
    if (sizes.length) clips.push(sizes[Math.floor(PERCENTILE * (sizes.length - 1))]);
  }
  return clips.sort((one, other) => one - other)[clips.length >> 1] ?? 1;
}

/**
 * Symmetric about zero, unless no value is negative, as in a velocity model or a spectrum.
 * @param {Float32Array} values
 * @param {Frame} frame
 */
function scaleOf(values, frame) {
  const known = scales.get(values);
  if (known) return known;
  const { sizes, hasNegative } = ranked(values, frame.offsets ? MOST_RANKED / 10 : MOST_RANKED);
  const isPositive = sizes[0] < sizes[sizes.length - 1] && !hasNegative;
  const overall = sizes[Math.floor((isPositive ? 0.999 : PERCENTILE) * (sizes.length - 1))] ?? 1;
  const high = frame.offsets && !isPositive ? typicalClip(values, frame) : overall;
  const scale = { low: isPositive && sizes[0] < high ? sizes[0] : -high, high };
  scales.set(values, scale);
  return scale;
}

/**
 * The values to draw, and those at the two ends of the colour scale. Gained values have no unit of their own, so they
 * are labelled in `unit`s of the first clip.
 * @param {Frame} frame
 * @param {boolean} isAlone Whether it is no side of the comparison, and so has its own gains and scale.
 */
export function display(frame, isAlone = false) {
  const input = state.before && !isAlone && areAlike(state.before, frame) ? state.before : frame;
  const { low, high } = scaleOf(withGains(input.values, input), input);
  const values = withGains(isAlone ? frame.values : rawValues(), input);
  const gains = Object.entries(GAIN_NAMES).flatMap(([array, name]) => (array in input ? [name] : []));
  const factor = CLIP_STEP ** state.clipSteps;
  const unit = (input.sampleGain || input.traceGain || input.cellGain) && !input.faintest ? high : 1;
  if (low > 0 && (state.side !== "difference" || input.faintest))
    return { values, gains, unit, low, high: low + (high - low) * factor };
  const size = (low > 0 ? (high - low) / 2 : high) * factor;
  return { values, gains, unit, low: -size, high: size };
}
