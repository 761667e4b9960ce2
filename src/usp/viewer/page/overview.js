// The overview of the line: three charts of dots, each of which stands for a trace that a click goes to.

import { ask } from "./api.js";
import { ticks } from "./axes.js";
import { brief, canvas, complain, element, field, make, say } from "./dom.js";
import { goToFound } from "./loading.js";
import { cleared } from "./picture.js";
import { awaited, state } from "./state.js";
import { mapping } from "./viewport.js";

/**
 * @typedef {{name: string, x: number[], y: number[], traces: number[]}} Series
 * @typedef {{title: string, across: string, up: string, series: Series[], isToScale?: true, hasZero?: true}} Chart
 */

const CHARTS = ["map", "fold", "graph"];
/** @type {Record<string, [string, number]>} The colour and the size of the dots. */
const DOTS = { Sources: ["#d55e00", 5], Receivers: ["#0072b2", 3], Midpoints: ["#009e73", 2], "": ["#0072b2", 3] };
const REACH = 20; // pixels
/** @type {{charts: Record<string, Chart>, here: number[]} | undefined} */
let overview;
/** @type {Record<string, ReturnType<typeof mapping>>} From each chart's values to its pixels. */
export const places = {};
let latest = 0;

const dialog = () => /** @type {HTMLDialogElement} */ (element("overview"));

/** @param {number[]} values */
function extent(values) {
  const [low, high] = [Math.min, Math.max].map((end) => values.reduce((one, other) => end(one, other), values[0] ?? 0));
  return { middle: (low + high) / 2, half: 0.54 * (high - low) || 1 };
}

/** @param {string} id @param {Chart} chart @param {number[]} here The first and last trace of the record in view. */
function drawChart(id, chart, [first, last]) {
  const context = cleared(id);
  const box = { left: 84, right: canvas(id).clientWidth - 24, top: 28, bottom: canvas(id).clientHeight - 38 };
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  Object.assign(context, { font: "bold 14px system-ui", fillStyle: "#222", textAlign: "left", textBaseline: "middle" });
  context.fillText(chart.title, box.left, 14, width);
  canvas(id).ariaLabel = chart.title;
  if (!chart.series.length) return;
  const across = extent(chart.series.flatMap(({ x }) => x));
  const up = extent([...chart.series.flatMap(({ y }) => y), ...(chart.hasZero ? [0] : [])]);
  const scale = Math.max(across.half / width, up.half / height);
  const [wide, tall] = chart.isToScale ? [scale * width, scale * height] : [across.half, up.half];
  const view = {
    left: across.middle - wide,
    right: across.middle + wide,
    top: up.middle + tall,
    bottom: up.middle - tall,
  };
  const place = mapping(view, box);
  places[id] = place;
  const leastStep = (/** @type {"x" | "y"} */ axis) => Number(chart.series[0][axis].every(Number.isInteger));

  Object.assign(context, { font: "12px system-ui", textAlign: "center" });
  context.strokeRect(box.left - 0.5, box.top - 0.5, width + 1, height + 1);
  context.fillText(chart.across, box.left + width / 2, box.bottom + 30);
  for (const x of ticks(view.left, view.right, width / 90, leastStep("x"))) {
    context.fillRect(place({ x, y: 0 }).x, box.bottom, 1, 5);
    context.fillText(brief(x, 10), place({ x, y: 0 }).x, box.bottom + 14);
  }
  context.save();
  context.rotate(-Math.PI / 2);
  context.fillText(chart.up, -(box.top + height / 2), 10);
  context.restore();
  context.textAlign = "right";
  for (const y of ticks(view.bottom, view.top, height / 40, leastStep("y"))) {
    context.fillRect(box.left - 5, place({ x: 0, y }).y, 5, 1);
    context.fillText(brief(y, 10), box.left - 7, place({ x: 0, y }).y);
  }
  for (const isHere of id === "fold" ? [false] : [false, true])
    chart.series.forEach(({ name, x, y, traces }, index) => {
      const [colour, size] = DOTS[name];
      context.fillStyle = colour;
      if (!isHere) context.fillText(name && `■ ${name}`, box.right - 85 * index, 14);
      traces.forEach((trace, at) => {
        if (isHere && (trace < first || trace > last)) return;
        const pixel = place({ x: x[at], y: y[at] });
        context.fillRect(pixel.x - size / 2, pixel.y - size / 2, size, size);
        if (isHere) context.strokeRect(pixel.x - size / 2 - 1, pixel.y - size / 2 - 1, size + 2, size + 2);
      });
    });
}

function drawCharts() {
  if (overview && dialog().open) for (const id of CHARTS) drawChart(id, overview.charts[id], overview.here);
}

/** Of dots in one place, the one that is drawn on top. @param {string} id @param {MouseEvent} event */
function dotAt(id, { offsetX, offsetY }) {
  const chart = overview?.charts[id];
  let [nearest, found] = [REACH, { trace: 0, text: "" }];
  for (const { name, x, y, traces } of chart?.series.toReversed() ?? [])
    traces.forEach((trace, at) => {
      const pixel = places[id]({ x: x[at], y: y[at] });
      const distance = Math.hypot(pixel.x - offsetX, pixel.y - offsetY);
      if (distance >= nearest) return;
      const text = `${name && `${name}: `}${chart?.across} ${brief(x[at], 10)}  ·  ${chart?.up} ${brief(y[at], 10)}`;
      [nearest, found] = [distance, { trace, text }];
    });
  return found;
}

/** A large file's headers come over several answers. */
async function load() {
  const ticket = ++latest;
  for (let isDone = false; !isDone && dialog().open; ) {
    const answer = await ask("overview", { word: field("word").value, number: state.numbers.record });
    if (ticket !== latest) return;
    [overview, isDone] = [answer, answer.isDone];
    if (element("word").textContent !== answer.words.join(""))
      element("word").replaceChildren(...answer.words.map((/** @type {string} */ name) => make("option", name)));
    field("word").value = answer.word;
    say("thinning", answer.remark);
    drawCharts();
  }
}

export function toggleOverview() {
  if (dialog().open) return dialog().close();
  dialog().showModal();
  return load();
}

/** @param {number} trace */
async function goToTrace(trace) {
  dialog().close();
  await goToFound(await ask("locate", { trace }));
}

export function listenToOverview() {
  for (const id of CHARTS) {
    canvas(id).addEventListener("pointermove", (event) => say("dot", dotAt(id, event).text));
    canvas(id).addEventListener("click", (event) => {
      const { trace } = dotAt(id, event);
      if (trace) awaited(goToTrace(trace)).catch(complain);
    });
  }
  field("word").addEventListener("change", () => awaited(load()).catch(complain));
  element("leave").addEventListener("click", () => dialog().close());
  addEventListener("resize", drawCharts);
}
