// The second picture, which shows what picks on a panel do: beside the semblance, the corrected gather.

import { askFrame } from "./api.js";
import { messageOf } from "./dom.js";
import { draw } from "./picture.js";
import { state } from "./state.js";

/** @type {{number: number, flow: string} | null} */
let wanted = null;
let isAsking = false;

/**
 * One request at a time, since a second would end the first one's process. Only the last that waits is made.
 * @param {number} number
 * @param {string} flow If it is empty, the record is shown as it is.
 */
export async function loadBeside(number, flow) {
  wanted = { number, flow };
  if (isAsking) return;
  isAsking = true;
  while (wanted) {
    const asked = wanted;
    wanted = null;
    const question = { ...asked, view: "record", source: asked.flow ? "flow" : 0, gains: [...state.gains] };
    const found = await askFrame({ ...question, tab: `${state.tab} beside` }).then(
      (frame) => ({ frame, remark: frame.warnings.join("\n") }),
      (error) => ({ frame: null, remark: messageOf(error) }),
    );
    state.beside = { ...asked, ...found };
    draw();
  }
  isAsking = false;
}
