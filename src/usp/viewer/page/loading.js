// Fetching what is in view: the input, and the second file or the flow's output.

import { ask, askFrame, Refusal } from "./api.js";
import { complain, element, field, messageOf, say } from "./dom.js";
import { draw } from "./picture.js";
import { areAlike, awaited, picksOnOutput, state } from "./state.js";
import { inView, setZoom } from "./viewport.js";

/** Others hear of a new picture through this. */
export const changes = new EventTarget();
const FLOW_PATIENCE_MS = 400;
const TRACES_ROUND_A_FIND = 100;
let latest = 0;
let latestShown = 0;
let latestAfter = 0;
/** The traces that are fetched of a record too large for one picture. */
let span = {};

/** What is in view, in the server's terms. */
const whereabouts = () => ({ view: state.view, number: state.numbers[state.view], ...span });

export function refresh() {
  const [isAlike, { wantedSide }] = [areAlike(state.before, state.after), state];
  state.side = !state.after ? "before" : wantedSide === "difference" && !isAlike ? "after" : wantedSide;
  draw();
  changes.dispatchEvent(new Event("drawn"));
}

export function flip() {
  const sides = /** @type {const} */ (["before", "after", "difference"]).slice(
    0,
    areAlike(state.before, state.after) ? 3 : 2,
  );
  state.wantedSide = sides[(sides.indexOf(state.side) + 1) % sides.length];
  if (!areAlike(state.before, state.after)) state.drag = null;
  refresh();
  changes.dispatchEvent(new Event("loaded"));
}

const wantedGains = () => (state.view === "slice" ? [] : [...state.gains]);
const askBefore = () => askFrame({ ...whereabouts(), source: 0, gains: wantedGains() });
/** A second file has the first one's gains if it has its shape, and else needs its own. */
const askAfter = () =>
  askFrame({ ...whereabouts(), source: 1, gains: wantedGains() }).catch((error) => complain(error) ?? null);

/** Whether the picture is still that of the record before. */
const isMoving = () => latestShown !== latest;

/**
 * Only the answer to the latest request is drawn. While a flow's output is on show, the old picture stays a moment for
 * the new output, so that the input does not flash between the two.
 */
export async function load() {
  const ticket = ++latest;
  latestAfter += 1;
  const zoom = state.zooms.record;
  span = state.view === "record" && zoom ? { first: Math.floor(zoom.left), last: Math.ceil(zoom.right) } : {};
  const shown = whereabouts();
  const second = state.names.length > 1 && !state.flow ? askAfter() : null;
  try {
    const before = await askBefore();
    if (ticket !== latest) return;
    const trial = state.flow ? awaited(askFlow()) : null;
    const patience = new Promise((resolve) => setTimeout(resolve, state.side === "before" ? 0 : FLOW_PATIENCE_MS));
    const after = await (trial ? Promise.race([trial, patience]) : second);
    if (ticket !== latest) return;
    if (shown.view !== state.shown.view || shown.number !== state.shown.number) state.found = null;
    Object.assign(state, { shown, before, after: after ?? null });
    latestShown = ticket;
    refresh();
    changes.dispatchEvent(new Event("moved"));
    changes.dispatchEvent(new Event("loaded"));
    if (trial && !after) awaited(trial.then(showOutput));
  } finally {
    if (ticket === latest) latestShown = ticket;
  }
}

/** After a change of gain, which leaves the output and the picks as they are. */
export async function loadGains() {
  if (isMoving() || (state.after && !areAlike(state.before, state.after))) return load();
  const [ticket, gains] = [latest, String([...state.gains])];
  const before = await askBefore();
  if (ticket !== latest || gains !== String([...state.gains])) return;
  state.before = before;
  refresh();
}

/** @type {ReturnType<typeof setTimeout> | undefined} */
let detailTimer;

/** After a zoom. A thinned record is fetched again in more detail. */
export function zoomed() {
  refresh();
  const frame = state.before;
  clearTimeout(detailTimer);
  if (frame && state.view === "record" && frame.shape[0] < frame.traces) {
    if (state.zooms.record) state.zooms.record = inView();
    detailTimer = setTimeout(() => awaited(load()).catch(complain), 200);
  }
}

/** @param {boolean} isWorking */
function setWorking(isWorking) {
  state.isWorking = isWorking;
  element("working").hidden = !isWorking;
}

/** The flow's output: null if it failed, and undefined if a later request has taken its place. */
async function askFlow() {
  const ticket = ++latestAfter;
  setWorking(true);
  const question = { ...whereabouts(), source: "flow", flow: state.flow, gains: wantedGains() };
  const { after, messages, isProblem } = await askFrame(question).then(
    (after) => ({ after, messages: after.warnings.join("\n"), isProblem: false }),
    (error) => ({
      after: null,
      messages: messageOf(error),
      isProblem: !(error instanceof Refusal && error.status === 425),
    }),
  );
  if (ticket !== latestAfter) return undefined;
  setWorking(false);
  say("messages", messages, isProblem);
  return after;
}

/** @param {import("./api.js").Frame | null | undefined} after */
function showOutput(after) {
  if (after === undefined) return;
  state.after = after;
  refresh();
  if (picksOnOutput()) changes.dispatchEvent(new Event("flow"));
  changes.dispatchEvent(new Event("loaded"));
}

export async function tryFlow() {
  if (isMoving()) return load();
  const output = askFlow();
  refresh();
  showOutput(await output);
}

/** The old flow's output goes at once, so that it is never taken for the new one's. @param {string} flow */
async function useFlow(flow, message = "") {
  Object.assign(state, { flow, after: null, beside: null, isWorking: Boolean(flow) });
  say("messages", message);
  changes.dispatchEvent(new Event("flow"));
  if (flow) {
    state.wantedSide = state.wantedSide === "before" ? "after" : state.wantedSide;
    return tryFlow();
  }
  setWorking(false);
  refresh();
  return Promise.all([ask("cancel"), load()]);
}

export function setFlow() {
  field("flow").blur();
  return useFlow(field("flow").value.trim());
}

/** It stays off until it is tried again. */
export const cancelFlow = () => (state.isWorking ? useFlow("", "Cancelled; Enter tries the flow again.") : undefined);

export async function copyCommand() {
  if (!state.flow || !state.after || state.flow !== field("flow").value.trim())
    throw new Error("Only a flow whose output you have seen is copied; try this one first.");
  const { command } = await ask("command", { flow: state.flow });
  say("messages", command);
  await navigator.clipboard.writeText(command).catch(() => {
    throw new Error("The browser would not copy the command; select it under the flow.");
  });
  say("notice", "The command is copied.");
}

/** @param {number} number */
export async function goTo(number) {
  const [view, earlier] = [state.view, state.numbers[state.view]];
  const isKnown = view !== "record" || state.isCounted;
  if (number < 1 || (isKnown && number > state.counts[view]))
    throw new Error(`There is no number ${number}; they run from 1 to ${state.counts[view]}.`);
  state.numbers[view] = number;
  await load().catch((error) => {
    if (state.numbers[view] === number) state.numbers[view] = earlier;
    throw error;
  });
}

/** A position, or a header word and its value. @param {string} text */
export async function goToTyped(text) {
  const [, word, value] = text.trim().match(/^(?:([a-z]\w*|\d+(?=[\s=]))[\s=]+)?(-?(?:\d+\.?\d*|\.\d+))$/i) ?? [];
  if (value === undefined || !(word || Number.isInteger(Number(value))))
    throw new Error("Type a position, or a header word and its value, such as fldr 105 or time 152.");
  if (!word) return goTo(Number(value));
  const found = await ask("find", { word, value, number: state.numbers.record });
  await goToFound(found);
  if (found.x) say("notice", `${word} ${value} is trace ${found.x}.`);
}

/**
 * A trace or a time within a record is marked, and brought to the middle.
 * @param {{view: import("./state.js").View, number: number, x?: number, y?: number}} found
 */
export async function goToFound({ view, number, x: trace, y }) {
  if (view !== "record") await learnOfCube();
  state.view = view;
  await goTo(number);
  if (!(trace || y)) return;
  const x = trace && state.before?.traces_at ? state.before.traces_at.indexOf(trace) + 1 : trace;
  const box = inView();
  const [wide, tall] = [Math.min(box.right - box.left, TRACES_ROUND_A_FIND) / 2, (box.bottom - box.top) / 2];
  setZoom({ ...box, ...(x && { left: x - wide, right: x + wide }), ...(y && { top: y - tall, bottom: y + tall }) });
  state.found = { x, y };
  zoomed();
}

export async function learnOfCube() {
  if (state.counts.slice) return;
  say("notice", "Finding the cube's grid…");
  Object.assign(state.counts, await ask("cube"));
  for (const view of /** @type {const} */ (["crossline", "slice"]))
    state.numbers[view] ||= Math.ceil(state.counts[view] / 2);
  say("notice", "");
}

export async function nextView() {
  await learnOfCube();
  state.view = /** @type {const} */ ({ record: "crossline", crossline: "slice", slice: "record" })[state.view];
  state.drag = null;
  say("notice", "Reading…");
  await load();
  say("notice", "");
}
