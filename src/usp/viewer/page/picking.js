// Lines, polygons and regions. The server turns them into picks, saves them, and says what the tool would do.

import { ask } from "./api.js";
import { loadBeside } from "./beside.js";
import { complain, element, messageOf, say } from "./dom.js";
import { goTo, goToFound, refresh, tryFlow } from "./loading.js";
import { drawOverlay } from "./picture.js";
import { answerFor, replies, shapesFor, submit, trouble } from "./saving.js";
import { awaited, formOfPicks, picksOnOutput, showsPicks, state } from "./state.js";
import { boxOf, toPixels } from "./viewport.js";

/** @typedef {import("./state.js").Point} Point @typedef {import("./saving.js").Edit} Edit */

const REACH = 7; // pixels
const SNAP = 0.51; // traces and samples by which the server may have moved a pick
const OTHER_AXES = "Picks are made on the input, and this has other traces or times; flip to Before to pick.";
/** @type {Edit | undefined} The drag that is under way. */
let preview;
let startsAnother = false;

export const whyNotHere = () =>
  picksOnOutput() ? "These picks are made on a flow's output; try the flow, and flip to After." : OTHER_AXES;

/** Picks go on the record that is on show, even if another is on its way. */
const here = () => ({ where: state.shown, kind: state.kind });

export const canEdit = () => Boolean(state.kind) && state.shown.view === "record" && showsPicks();
export const isRegion = () => formOfPicks() === "box";

/** @param {Edit} edit */
const change = (edit) => submit({ ...here(), edit });

/** For another record, another kind of pick or another flow, and in case another tab has made changes. */
export function reload() {
  show();
  const isWanted = state.before && state.shown.view === "record" && (state.kind || state.hasPickFiles);
  if (picksOnOutput() && state.isWorking) return; // they are asked for when the output comes
  return isWanted ? submit(here()) : undefined;
}

/** @param {string} kind */
export function chooseKind(kind) {
  Object.assign(state, { mouse: kind, kind, drag: null });
  startsAnother = false;
  if (picksOnOutput()) state.wantedSide = "after";
  refresh();
  return reload();
}

export function show() {
  const answer = state.shown.view === "record" ? answerFor(here()) : undefined;
  const shapes = state.shown.view === "record" ? shapesFor(here()) : [];
  Object.assign(state, { shapes: preview?.(shapes) ?? shapes, guides: answer?.guides ?? [], isUnsaved: !!trouble() });
  element("picking").hidden = !(state.kind || state.hasPickFiles);
  if (answer?.shapes) {
    const backup = answer.backup && `The file as it was is kept as ${answer.backup}`;
    say("picks", [[answer.file, answer.summary].filter(Boolean).join(": "), backup].filter(Boolean).join(". "));
    say("cautions", [...answer.warnings, answer.caution].filter(Boolean).join("\n"), true);
  }
  drawOverlay();
}

/** The file does not hold the kind that was asked for, or none was. @param {any} answer */
function chooseAmong({ file, choices, isNew }) {
  const [asked, isPlain] = [state.kind, isNew || choices.length === 1];
  const keyOf = (/** @type {string} */ name) => state.kinds.find((kind) => kind.name === name)?.key;
  const offers = choices.map((/** @type {string[]} */ [name, holds]) => `${keyOf(name)} for ${holds}`).join(", ");
  if (asked) complain(`${file} holds ${choices.map((/** @type {string[]} */ one) => one[1]).join(" or ")}.`);
  Object.assign(state, { kind: isPlain ? choices[0][0] : null, mouse: isPlain && !asked ? choices[0][0] : "pan" });
  if (state.kind) refresh();
  if (isPlain) return reload();
  say("picks", `What does ${file} hold? Press ${offers}.`, true);
  show();
}

/** @param {import("./saving.js").Change} sent @param {any} answer */
async function answered(sent, answer) {
  const isChange = sent.edit || sent.step;
  if (answer instanceof Error) return isChange ? undefined : say("picks", messageOf(answer), true);
  if (answer.choices) return sent.kind === state.kind ? chooseAmong(answer) : undefined;
  if (typeof answer.beside === "string") awaited(loadBeside(sent.where.number, answer.beside));
  if (answer.elsewhere) {
    state.view = "record";
    await goTo(answer.elsewhere);
    say("notice", `That change was on this record; press again to ${sent.step} it.`);
  } else if (isChange && state.flow && !answer.leavesFlow) await tryFlow();
}

replies.addEventListener("news", show);
replies.addEventListener("answer", (event) => {
  const { change: sent, answer } = /** @type {CustomEvent} */ (event).detail;
  awaited(answered(sent, answer)).catch(complain);
});

/** @param {"undo" | "redo"} step */
export function takeStep(step) {
  if (!canEdit()) throw new Error(`There are no picks in view to ${step}.`);
  return submit({ ...here(), step });
}

/** The pick under the pointer. @param {Point} at */
export function pickAt(at) {
  const place = toPixels();
  const distance = (/** @type {Point} */ point) =>
    Math.hypot(place(point).x - place(at).x, place(point).y - place(at).y);
  const [nearest] = state.shapes.flat().sort((one, other) => distance(one) - distance(other));
  return nearest && distance(nearest) <= REACH ? nearest : undefined;
}

/**
 * An edit that puts any number of points in place of a pick, if that is still there.
 * @param {Point} pick
 * @param {(found: Point) => Point[]} points
 * @returns {Edit}
 */
const replacing = (pick, points) => (shapes) => {
  const distance = (/** @type {Point} */ { x, y }) => Math.hypot(x - pick.x, y - pick.y);
  const isNear = (/** @type {Point} */ { x, y }) =>
    Math.abs(y - pick.y) <= SNAP && (pick.isUnsaved || Math.abs(x - pick.x) <= SNAP);
  const [found] = shapes
    .flat()
    .filter(isNear)
    .sort((one, other) => distance(one) - distance(other));
  const edited = shapes.map((shape) => shape.flatMap((point) => (point === found ? points(point) : [point])));
  return edited.filter((shape) => shape.length);
};

/** @param {Point} at */
const fresh = ({ x, y }) => ({ x, y, isUnsaved: true });

/** @param {Point} pick @param {Point} to @param {boolean} isDropped */
export function move(pick, to, isDropped) {
  const edit = replacing(pick, ({ key }) => [{ ...fresh(to), key }]);
  preview = isDropped ? undefined : edit;
  return isDropped ? change(edit) : show();
}

/** A click on an edge of a polygon puts the vertex there; any other goes last. @param {Point} at */
export function add(at) {
  const [place, isAnother] = [toPixels(), startsAnother];
  startsAnother = false;
  for (const shape of formOfPicks() === "polygon" && !isAnother ? state.shapes.filter((one) => one.length > 2) : []) {
    const start = shape.find((point, index) =>
      isOnEdge(place(at), place(point), place(shape[(index + 1) % shape.length])),
    );
    if (start) return change(replacing(start, (found) => [found, fresh(at)]));
  }
  return change((shapes) =>
    isAnother ? [...shapes, [fresh(at)]] : [...shapes.slice(0, -1), [...(shapes.at(-1) ?? []), fresh(at)]],
  );
}

/**
 * @param {Point} at
 * @param {Point} one
 * @param {Point} other
 */
function isOnEdge(at, one, other) {
  const [across, down] = [other.x - one.x, other.y - one.y];
  const share = ((at.x - one.x) * across + (at.y - one.y) * down) / (across ** 2 + down ** 2);
  return share > 0 && share < 1 && Math.hypot(one.x + share * across - at.x, one.y + share * down - at.y) < REACH - 2;
}

/** @param {Point | null} at */
export function remove(at) {
  const found = at && pickAt(at);
  return found && canEdit() && !isRegion() ? change(replacing(found, () => [])) : undefined;
}

/** Only the picks that are on show, and none that another tab has made since. */
export function clear() {
  const edits = state.shapes.flat().map((pick) => replacing(pick, () => []));
  if (edits.length && canEdit() && !isRegion()) return change((all) => edits.reduce((left, edit) => edit(left), all));
}

export function startShape() {
  startsAnother = true;
  say("notice", "The next click starts another.");
}

/** @param {[Point, Point]} corners */
export function setRegion(corners) {
  const { left, right, top, bottom } = boxOf(corners);
  const region = [
    { x: left, y: top },
    { x: right, y: top },
    { x: right, y: bottom },
    { x: left, y: bottom },
  ];
  return change(() => [region.map(fresh)]);
}

/** @param {1 | -1} direction */
export async function goToPicked(direction) {
  /** @type {{records?: number[], value?: number, word?: string}} */
  const { records = [], value = 0, word } = answerFor(here()) ?? {};
  const next = records.filter((other) => direction * (other - value) > 0).at(direction > 0 ? 0 : -1);
  if (next === undefined) throw new Error("There is no picked record that way.");
  return word ? goToFound(await ask("find", { word, value: next })) : goTo(next);
}
