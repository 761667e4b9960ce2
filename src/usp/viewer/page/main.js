// Starting the page: the buttons, the keys, and the first picture.

import { addPickers, allActions, HINTS, TOPICS } from "./actions.js";
import { ask, takeLeave } from "./api.js";
import { complain, element, field, make, say } from "./dom.js";
import { cancelFlow, changes, goToTyped, learnOfCube, load, loadGains, refresh, setFlow } from "./loading.js";
import { measureAgain, showPointer } from "./measuring.js";
import { recall, remember } from "./memory.js";
import { listenToMouse } from "./mouse.js";
import { listenToOverview } from "./overview.js";
import { reload } from "./picking.js";
import { downloadUnsaved, replies } from "./saving.js";
import { awaited, state } from "./state.js";

/** @typedef {import("./actions.js").Action} Action */

const COUNTING_MS = 300;
const MOST_WIGGLES_AT_START = 64;
/** @type {Record<string, string>} */
const KEY_NAMES = {
  ArrowLeft: "←",
  ArrowRight: "→",
  ArrowUp: "↑",
  ArrowDown: "↓",
  " ": "space",
  Escape: "esc",
  Enter: "↵",
  Control: "Ctrl",
};
/** @type {Map<Action, HTMLButtonElement>} */
const buttons = new Map();

/** @param {string} key */
const keyName = (key) => key.replace(/\w+| /g, (part) => KEY_NAMES[part] ?? part);

/** @param {() => unknown} run */
async function perform(run) {
  say("notice", "");
  const done = awaited((async () => run())()).catch(complain);
  showControls();
  await done;
  showControls();
}

function showControls() {
  for (const [action, button] of buttons) {
    const label = typeof action.label === "function" ? action.label() : (action.label ?? "");
    const key = keyName(action.keys[0]);
    if (button.textContent !== label + key) button.replaceChildren(label, make(label ? "kbd" : "span", key));
    if (action.isOn) button.setAttribute("aria-pressed", String(action.isOn()));
    button.disabled = action.isPossible?.() === false;
  }
  if (document.activeElement !== field("goto")) field("goto").value = String(state.numbers[state.view]);
  say("count", `of ${state.counts[state.view]}${state.view === "record" && !state.isCounted ? "…" : ""}`);
  say("hint", HINTS[state.mouse] ?? "");
  if (!state.drag) element("measuring").hidden = true;
}

function buildControls() {
  for (const [topic, actions] of Object.entries(TOPICS)) {
    const lines = actions.map(({ keys, meaning }) =>
      make("p", "", make("kbd", keys.slice(0, 2).map(keyName).join("  ")), make("span", meaning)),
    );
    element("keys").append(make("section", "", make("h2", topic), ...lines));
  }
  element("help").addEventListener("click", () => /** @type {HTMLDialogElement} */ (element("help")).close());
  for (const action of allActions()) {
    if (!action.group) continue;
    const button = Object.assign(document.createElement("button"), { title: action.meaning, type: "button" });
    button.addEventListener("click", () => {
      button.blur(); // or the space bar would press it again
      perform(action.run);
    });
    element(action.group).append(button);
    buttons.set(action, button);
  }
  element("download").addEventListener("click", () => perform(downloadUnsaved));
}

/** @param {KeyboardEvent} event */
function keyPressed(event) {
  const typing = [field("goto"), field("flow")].find((one) => one === event.target);
  if (typing) {
    if (event.key === "Escape") typing.blur();
    if (event.key === "Escape" && typing.id === "flow") perform(cancelFlow);
    if (event.key !== "Enter" || event.shiftKey) return;
    event.preventDefault();
    const text = typing.value;
    typing.blur();
    perform(typing.id === "goto" ? () => goToTyped(text) : setFlow);
    return;
  }
  if (element("overview").hasAttribute("open") && event.key !== "o") return;
  const isAltGraph = event.getModifierState("AltGraph"); // some keyboards need it for [ and ]
  const prefix =
    (event.ctrlKey || event.metaKey) && !isAltGraph
      ? "Control+"
      : event.shiftKey && event.key.startsWith("Arrow")
        ? "Shift+"
        : "";
  const action = allActions().find((one) => one.keys.includes(prefix + event.key));
  if (!action || (event.target instanceof HTMLButtonElement && [" ", "Enter"].includes(event.key))) return;
  event.preventDefault();
  perform(action.run);
}

/** The server counts a large file's records after the first picture. */
async function learnOfData() {
  const info = await ask("info");
  Object.assign(state, { names: info.names, stamps: info.stamps, isCounted: info.isCounted });
  state.counts.record = info.records;
  if (info.warnings.length) say("notice", info.warnings.join("; "), true);
  if (!info.isCounted) setTimeout(() => learnOfData().catch(complain), COUNTING_MS);
  showControls();
  return info;
}

/** A record or a view that the data do not have, as they are now, gives way to the first record. */
async function loadOrStartOver() {
  try {
    if (state.view !== "record") await learnOfCube();
    await load();
  } catch {
    Object.assign(state, { view: "record", numbers: { record: 1, crossline: 0, slice: 0 } });
    await load();
  }
}

let isReadingAgain = false;

/** @param {string} message That a file has changed. */
async function readAgain(message) {
  if (isReadingAgain) return;
  isReadingAgain = true;
  try {
    Object.assign(state, { stamps: [], after: null, counts: { record: 1, crossline: 0, slice: 0 } });
    await learnOfData();
    await loadOrStartOver();
  } finally {
    isReadingAgain = false;
  }
  say("notice", `${message}.`, true);
}

/** The settings that suit the first record. */
async function chooseLook() {
  const first = state.before;
  state.wiggles = Boolean(
    first && (first.offsets || first.decays || first.traces === 1) && first.traces <= MOST_WIGGLES_AT_START,
  );
  if (!first?.decays) return refresh();
  state.gains.add("time");
  await loadGains();
}

async function start() {
  const info = await learnOfData();
  document.title = `${state.names.join(" and ")} - usp view`;
  Object.assign(state, { kinds: info.kinds, hasPickFiles: info.options.length > 0 });
  addPickers(info.kinds);
  buildControls();
  const isRecalled = recall();
  if (!isRecalled) Object.assign(state, { flow: info.flow.trim(), wantedSide: info.flow.trim() ? "after" : "before" });
  field("flow").value = state.flow;
  addEventListener("pagehide", remember);
  await loadOrStartOver();
  if (!isRecalled) await chooseLook();
}

listenToMouse();
listenToOverview();
document.addEventListener("keydown", keyPressed);
new ResizeObserver(refresh).observe(element("stage"));
addEventListener("pagehide", takeLeave);
addEventListener("focus", () => state.before && awaited(ask("info").then(reload)).catch(complain));
addEventListener("filechanged", (event) =>
  awaited(readAgain(/** @type {CustomEvent} */ (event).detail)).catch(complain),
);
for (const event of ["moved", "flow"]) changes.addEventListener(event, reload);
changes.addEventListener("loaded", () => awaited(measureAgain()).catch(complain));
changes.addEventListener("drawn", showControls);
changes.addEventListener("drawn", showPointer);
replies.addEventListener("answer", () => setTimeout(showControls));
perform(start);
