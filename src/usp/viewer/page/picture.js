// The picture, and the overlay of picks that is drawn on a canvas of its own so that dragging is quick.

import { display, rawValues } from "./amplitudes.js";
import { drawAxes, drawColourBar } from "./axes.js";
import { brief, canvas, download, pen, say } from "./dom.js";
import { COLOUR_SCALES, paintImage, paintWiggles, rowsAWiggle } from "./raster.js";
import { formOfPicks, isInWiggles, shownFrame, showsInputAxes, showsPanel, showsPicks, state } from "./state.js";
import { area, areaBeside, inView, toPixels } from "./viewport.js";

const [ORANGE, BLUE, GREEN, RED] = ["#ff6a00", "#0084ff", "#009e73", "#b00020"];
/** @type {ImageData[]} */
const images = [];
/** @type {Map<string, number>} How many have had each name. */
const savedPictures = new Map();

/** The canvas, cleared, at the screen's own resolution. @param {string} id */
export function cleared(id) {
  const surface = canvas(id);
  const [width, height] = [surface.clientWidth, surface.clientHeight].map((size) =>
    Math.round(size * devicePixelRatio),
  );
  if (surface.width !== width || surface.height !== height) Object.assign(surface, { width, height });
  const context = pen(surface);
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

/** @param {import("./api.js").Frame} frame */
function titleOf(frame) {
  const [first, second] = state.names.map((name) => name.split("/").pop());
  if (!state.after || !state.before) return `${state.flow ? "Before: " : ""}${first}, ${frame.title}`;
  if (state.side === "before") return `Before: ${first}, ${frame.title}`;
  const lateness = state.isWorking ? "Out of date: " : "";
  if (state.side === "difference") return `${lateness}Before minus after, ${state.before.title}`;
  return `${lateness}After: ${state.flow ? "the flow's output" : second}, ${frame.title}`;
}

/** Two files' records that are compared only because they stand at one position. */
function mismatch() {
  const { before, after } = state;
  if (state.flow || !before || !after) return "";
  if (before.label !== after.label)
    return `Paired by position: before is ${before.label || "unnumbered"}, but after is ${after.label || "unnumbered"}.`;
  /** @param {import("./api.js").Frame} one */
  const placesOf = (one) => JSON.stringify([one.across, one.offsets ?? one.coordinates]);
  return placesOf(before) === placesOf(after) ? "" : "Before and after have other offsets or bins.";
}

/**
 * What has been done to the amplitudes for show.
 * @param {import("./api.js").Frame} frame
 * @param {string[]} gains
 * @param {number} clip
 * @param {number} width
 */
function remarkOn(frame, gains, clip, width) {
  const merged = isInWiggles(frame) ? rowsAWiggle(frame, inView(), width) : 1;
  return [
    frame.faintest ? "amplitudes in dB" : gains.join(", ") || "true amplitudes",
    merged > 1 && `each wiggle spans the extremes of ${merged} traces`,
    isInWiggles(frame) && `clip ${brief(clip, 3)}`,
    !rawValues().some(Boolean) && "every sample is 0",
    frame.step > 1 && `one trace in ${frame.step}`,
  ]
    .filter(Boolean)
    .join("; ");
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {import("./raster.js").Scene} scene
 * @param {import("./state.js").Box} box
 * @param {number} slot Of the image that is kept for the next time.
 */
function paint(context, scene, box, slot) {
  const [width, height] = [box.right - box.left, box.bottom - box.top].map((size) =>
    Math.round(size * devicePixelRatio),
  );
  if (width < 1 || height < 1) return 0;
  if (images[slot]?.width !== width || images[slot].height !== height) images[slot] = new ImageData(width, height);
  if (isInWiggles(scene.frame)) paintWiggles(images[slot], scene);
  else paintImage(images[slot], scene, COLOUR_SCALES[state.colours].table);
  context.putImageData(images[slot], box.left * devicePixelRatio, box.top * devicePixelRatio);
  return width;
}

/** It has the times of the panel, however that is zoomed. @param {CanvasRenderingContext2D} context */
function drawBeside(context) {
  const panel = shownFrame();
  const beside = showsPanel() && state.beside?.number === state.shown.number ? state.beside : null;
  say("besides", beside?.remark ?? "", true);
  if (!panel || !beside?.frame) return;
  const { frame, flow } = beside;
  const [top, bottom] = [inView().top, inView().bottom].map(
    (y) => 1 + (panel.down.first + (y - 1) * panel.down.step - frame.down.first) / frame.down.step,
  );
  const [view, shown] = [{ left: 0.5, right: frame.traces + 0.5, top, bottom }, display(frame, true)];
  if (!paint(context, { frame, shown, view }, areaBeside(), 1)) return;
  const title = `${flow && state.guides.length ? "With the picks" : "With no picks"}: ${frame.title}`;
  drawAxes(context, frame, title, shown.gains.join(", "), areaBeside(), view);
}

export function draw() {
  const [frame, context] = [shownFrame(), cleared("picture")];
  if (!frame) return;
  const [shown, { table }] = [display(frame), COLOUR_SCALES[state.colours]];
  const width = paint(context, { frame, shown, view: inView() }, area(), 0);
  if (!width) return;
  const floor = frame.faintest ? 20 * Math.log10(frame.faintest) : 0;
  const [low, high] = [shown.low, shown.high].map((value) => floor + value / shown.unit);
  const caption = [titleOf(frame), remarkOn(frame, shown.gains, high, width)];
  drawAxes(context, frame, caption[0], caption[1]);
  canvas("picture").ariaLabel = caption.join("; ");
  say("mismatch", mismatch(), true);
  if (!isInWiggles(frame)) drawColourBar(context, { low, high }, table);
  drawBeside(context);
  drawOverlay();
  state.drawn += 1;
}

/**
 * A line with a pale edge, which shows on black and on white.
 * @param {CanvasRenderingContext2D} context
 * @param {{x: number, y: number}[]} points
 * @param {string} colour
 * @param {number[]} dashes
 */
function stroke(context, points, colour, dashes = []) {
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  context.setLineDash(dashes);
  for (const [strokeStyle, lineWidth] of [
    ["#fffc", 4.5],
    [colour, 2.4],
  ]) {
    Object.assign(context, { strokeStyle, lineWidth });
    context.stroke();
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {string} text
 * @param {{x: number, y: number}} near
 */
function label(context, text, near) {
  Object.assign(context, { font: "bold 13px system-ui, sans-serif", textBaseline: "middle", fillStyle: GREEN });
  const width = context.measureText(text).width + 10;
  const [left, top] = [Math.min(near.x + 10, area().right - width), Math.max(near.y - 28, area().top)];
  context.fillRect(left, top, width, 20);
  context.fillStyle = "#fff";
  context.fillText(text, left + 5, top + 11);
}

export function drawOverlay() {
  const [context, box, place] = [cleared("overlay"), area(), toPixels()];
  context.save();
  context.beginPath();
  context.rect(box.left - 5, box.top - 5, box.right - box.left + 10, box.bottom - box.top + 10);
  context.clip();
  if (showsPicks()) {
    for (const guide of state.guides)
      stroke(
        context,
        guide.map(([x, y]) => place({ x, y })),
        BLUE,
        [7, 4],
      );
    const [form, colour] = [formOfPicks(), state.isUnsaved ? RED : ORANGE];
    const along = form === "across" ? "x" : form === "down" ? "y" : null;
    for (const shape of state.shapes) {
      const points = along ? shape.toSorted((one, other) => one[along] - other[along]) : [...shape, shape[0]];
      stroke(context, points.map(place), colour);
      for (const point of shape) {
        const [{ x, y }, isHollow] = [place(point), point.isUnsaved || state.isUnsaved];
        const [fillStyle, strokeStyle] = isHollow ? ["#fff", RED] : [colour, "#fff"];
        Object.assign(context, { fillStyle, strokeStyle, lineWidth: isHollow ? 2 : 1 });
        context.fillRect(x - 4, y - 4, 8, 8);
        context.strokeRect(x - 4, y - 4, 8, 8);
      }
    }
  }
  if (showsInputAxes() && state.found) {
    const [{ x, y }, view] = [state.found, inView()];
    const ends = [
      { x: x ?? view.left, y: y ?? view.top },
      { x: x ?? view.right, y: y ?? view.bottom },
    ];
    stroke(context, ends.map(place), GREEN, [2, 4]);
  }
  if (state.drag) {
    const [one, other] = state.drag.map(place);
    const corners = [one, { x: other.x, y: one.y }, other, { x: one.x, y: other.y }, one];
    stroke(context, state.mouse === "velocity" ? [one, other] : corners, GREEN);
    if (state.mouse === "velocity") label(context, state.reading, other);
  }
  context.restore();
}

export function savePicture() {
  const [picture, whole] = [canvas("picture"), document.createElement("canvas")];
  const context = pen(Object.assign(whole, { width: picture.width, height: picture.height }));
  context.fillStyle = "#fff";
  context.fillRect(0, 0, whole.width, whole.height);
  for (const layer of [picture, canvas("overlay")]) context.drawImage(layer, 0, 0);
  const file = state.names[0].replace(/^.*\/|\.\w+$/g, "").replaceAll(" ", "-");
  const name = [file, state.shown.view, state.shown.number, ...(state.after ? [state.side] : [])].join("-");
  const count = (savedPictures.get(name) ?? 0) + 1;
  savedPictures.set(name, count);
  whole.toBlob((content) => content && download(content, `${name}${count > 1 ? `-${count}` : ""}.png`));
}
