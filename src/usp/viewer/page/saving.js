// Changes to the picks on their way to the server. Each waits here, marked as not saved, until the server has made it.
// A change says what the user did, and not what the picks then were, so it can follow another tab's or a slow answer.

import { ask, Refusal } from "./api.js";
import { complain, download, element, messageOf } from "./dom.js";
import { awaited, state } from "./state.js";

/**
 * @typedef {import("./state.js").Point} Point
 * @typedef {(shapes: Point[][]) => Point[][]} Edit
 * @typedef {object} Change With no edit and no step, it only asks what a record has.
 * @property {{number: number}} where
 * @property {string | null} kind
 * @property {Edit} [edit]
 * @property {"undo" | "redo"} [step]
 * @property {string} [name]
 */

const RETRY_MS = 2000;
const PATIENCE_MS = 1500;
/** @type {Change[]} */
const queue = [];
/** @type {Map<string, any>} The last answers for the record in view, and for those that have changes waiting. */
const answers = new Map();
/** @type {Map<string, {problem: string, unsaved: string}>} The text of each file that the server could not save. */
const unsavedFiles = new Map();
let [isSending, silence, made] = [false, "", 0];

/** It tells of each "answer", with its change, and of any other "news". */
export const replies = new EventTarget();

/** @param {Change} change */
const keyOf = ({ kind, where }) => `${kind} ${where.number}`;
/** @param {Change} change */
const isLook = (change) => !(change.edit || change.step);

/** @param {Change} change */
export const answerFor = (change) => answers.get(keyOf(change));

/** A record's shapes, with the changes that are still waiting. @param {Change} place @returns {Point[][]} */
export function shapesFor(place) {
  const edits = queue.flatMap((change) => (change.edit && keyOf(change) === keyOf(place) ? [change.edit] : []));
  return edits.reduce((shapes, edit) => edit(shapes), structuredClone(answerFor(place)?.shapes ?? []));
}

/** Why some picks are not on disk, or nothing. */
export function trouble() {
  const problems = [...unsavedFiles.values()].map(({ problem }) => problem);
  return [...(silence && !queue.every(isLook) ? [silence] : []), ...problems].join("; ");
}

/** @param {Change} change */
export function submit(change) {
  if (isLook(change)) {
    queue.splice(1, queue.length, ...queue.slice(1).filter((one) => !isLook(one)));
    for (const key of answers.keys()) if (![change, ...queue].some((one) => keyOf(one) === key)) answers.delete(key);
  }
  queue.push({ ...change, name: `${state.tab} ${++made}` });
  replies.dispatchEvent(new Event("news"));
  return awaited(sendAll());
}

/** @param {string} why */
function setSilence(why) {
  silence = why;
  replies.dispatchEvent(new Event("news"));
}

async function sendAll() {
  if (isSending) return;
  isSending = true;
  while (queue.length) {
    const [change] = queue;
    const timer = setTimeout(() => setSilence("the server does not answer"), PATIENCE_MS);
    const answer = await send(change).catch((error) => error);
    clearTimeout(timer);
    if (answer instanceof Error && !(answer instanceof Refusal && answer.status !== 409)) {
      setTimeout(() => awaited(sendAll()), RETRY_MS);
      setSilence(messageOf(answer));
      break;
    }
    queue.shift();
    if (!(answer instanceof Error)) remember(change, answer);
    else if (!isLook(change)) complain(answer);
    setSilence("");
    replies.dispatchEvent(new CustomEvent("answer", { detail: { change, answer } }));
  }
  isSending = false;
}

/** @param {Change} change @param {any} answer */
function remember(change, answer) {
  answers.set(keyOf(change), answer);
  if (answer.problem) unsavedFiles.set(answer.file, answer);
  else if (!answer.choices) unsavedFiles.delete(answer.file);
}

/** If the file has moved on, the server sends what it has now, and the edit is made on that. @param {Change} change */
async function send(change) {
  const { where, kind, edit, step, name } = change;
  const question = { ...where, kind, flow: state.flow };
  if (!edit) return ask("picks", { ...question, step, name });
  let answer = answerFor(change) ?? (await ask("picks", question));
  do {
    remember(change, answer);
    const shapes = edit(structuredClone(answer.shapes ?? []));
    if (JSON.stringify(shapes) === JSON.stringify(answer.shapes))
      throw new Refusal("That pick has been changed elsewhere; here is what the file has now.");
    answer = await ask("picks", { ...question, name, shapes, version: answer.version });
  } while (answer.isStale);
  return answer;
}

/** A record's picks as rows of a table, in the terms of their file. @param {Change} place */
function tableOf(place) {
  const { scales, value = place.where.number } = answerFor(place) ?? {};
  /** @param {Point} point */
  const stored = ({ x, y }) => {
    if (!scales) return [Math.round(x), y];
    const distances = scales.positions.map((/** @type {number} */ position) => Math.abs(position - x));
    const row = distances.reduce(
      (/** @type {number} */ best, /** @type {number} */ own, /** @type {number} */ at) =>
        own < distances[best] ? at : best,
      0,
    );
    return [scales.places[row], (scales.starts[row] + (y - 1) * scales.step).toFixed(4)];
  };
  const isClosed = state.kinds.find(({ name }) => name === place.kind)?.form === "polygon";
  const points = shapesFor(place).flatMap((shape) => (isClosed ? [...shape, shape[0]] : shape));
  const rows = points.map((point) => [value, ...(point.stored ?? stored(point))].join(" "));
  return [scales?.heading ?? "record trace sample", ...rows, ""].join("\n");
}

/** It needs no server. A file that could not be saved comes whole; changes that were not sent come as their record. */
export function downloadUnsaved() {
  const nameOf = (path = "picks") => path.split("/").pop();
  for (const [path, { unsaved }] of unsavedFiles) download(new Blob([unsaved]), `${nameOf(path)}.unsaved`);
  for (const change of new Map(queue.filter(({ edit }) => edit).map((one) => [keyOf(one), one])).values())
    download(new Blob([tableOf(change)]), `${nameOf(answerFor(change)?.file)}.record-${change.where.number}.unsaved`);
}

replies.addEventListener("news", () => {
  element("trouble").textContent = `Not saved: ${trouble()}.`;
  element("unsaved").hidden = !trouble();
});
addEventListener("beforeunload", (event) => queue.every(isLook) || event.preventDefault());
