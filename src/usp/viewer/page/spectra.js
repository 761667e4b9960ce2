// The small graph of amplitude spectra.

import { ticks } from "./axes.js";
import { brief, canvas, pen } from "./dom.js";

/** @typedef {{hz: number[], db: number[]}} Spectrum */

const RANGE_DB = 60;
const BAND_DB = 40; // the graph ends a little beyond the last frequency that is this near the peak
const COLOURS = ["#0072b2", "#d55e00", "#009e73"];

/** @param {Spectrum} spectrum */
const peakOf = ({ db }) => db.reduce((one, other) => Math.max(one, other));

/** @param {Spectrum} spectrum */
function endOf(spectrum) {
  const [{ hz, db }, least] = [spectrum, peakOf(spectrum) - BAND_DB];
  const last = db.findLastIndex((value) => value > least);
  return Math.min(1.3 * hz[Math.max(last, 4)], hz[hz.length - 1]);
}

/** In dB below the highest peak. The first spectrum sets the frequencies shown. @param {Spectrum[]} spectra */
export function drawSpectra(spectra) {
  const surface = canvas("spectrum");
  const context = pen(surface);
  const box = { left: 50, right: surface.width - 24, top: 14, bottom: surface.height - 36 };
  const [top, end] = [Math.max(...spectra.map(peakOf)), endOf(spectra[0])];
  const across = (/** @type {number} */ hz) => box.left + (hz / end) * (box.right - box.left);
  const down = (/** @type {number} */ db) => box.top + Math.min(-db / RANGE_DB, 1) * (box.bottom - box.top);
  const [frequencies, levels] = [ticks(0, end, 6), ticks(-RANGE_DB, 0, 3)];

  context.clearRect(0, 0, surface.width, surface.height);
  context.fillStyle = "#ccc";
  for (const hz of frequencies) context.fillRect(across(hz), box.top, 1, box.bottom - box.top);
  for (const db of levels) context.fillRect(box.left, down(db), box.right - box.left, 1);
  Object.assign(context, { fillStyle: "#222", font: "20px system-ui", textAlign: "center", textBaseline: "middle" });
  for (const hz of frequencies) context.fillText(hz ? brief(hz) : "0 Hz", across(hz), box.bottom + 20);
  for (const db of levels) context.fillText(brief(db), box.left / 2, down(db));
  spectra.forEach(({ hz, db }, index) => {
    Object.assign(context, { strokeStyle: COLOURS[index], lineWidth: 2.5 });
    context.beginPath();
    for (let at = 1; hz[at] <= end; at++) context.lineTo(across(hz[at]), down(db[at] - top));
    context.stroke();
  });
}
