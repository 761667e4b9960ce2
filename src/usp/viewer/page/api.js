// Questions to the server. Addresses are relative, so they carry the token.

import { state } from "./state.js";

/**
 * @typedef {{label: string, first: number, step: number}} Ruler
 * @typedef {object} Frame Described in frames.py.
 * @property {Float32Array} values
 * @property {[number, number]} shape
 * @property {string} title
 * @property {Ruler} across
 * @property {Ruler} down
 * @property {number} traces
 * @property {number} first
 * @property {number} step
 * @property {number[] | null} coordinates
 * @property {string} coordinate_label
 * @property {number[] | null} offsets
 * @property {number[] | null} delays_ms
 * @property {boolean} is_map
 * @property {boolean} is_in_time
 * @property {number} faintest
 * @property {boolean} decays
 * @property {string} label
 * @property {string} axis
 * @property {number[] | null} traces_at
 * @property {Record<string, number[]> | null} words
 * @property {string[]} warnings
 * @property {Float32Array} [sampleGain]
 * @property {Float32Array} [traceGain]
 * @property {Float32Array} [cellGain]
 */

/** The server's own answer that it will not do a thing. 409 says that a file has changed, and 425 that it is too early. */
export class Refusal extends Error {
  status = 400;
}

/** @param {string} question @param {BodyInit} body */
export async function send(question, body) {
  const response = await fetch(`api/${question}`, { method: "POST", body }).catch(() => {
    throw new Error("the server has stopped; start usp view again");
  });
  if (response.ok) return response;
  const text = await response.text();
  if (!text.startsWith("{")) throw new Error(text.trim());
  const refusal = Object.assign(new Refusal(JSON.parse(text).error), { status: response.status });
  if (refusal.status === 409) dispatchEvent(new CustomEvent("filechanged", { detail: refusal.message }));
  throw refusal;
}

/** @param {object} details */
const signed = (details) => JSON.stringify({ tab: state.tab, stamps: state.stamps, ...details });

/** @param {string} question @param {object} [details] @returns {Promise<any>} */
export async function ask(question, details = {}) {
  return (await send(question, signed(details))).json();
}

/** So that a closed tab's flow does not keep the others waiting. */
export const takeLeave = () => navigator.sendBeacon("api/cancel", signed({}));

/** @param {object} details @returns {Promise<Frame>} */
export async function askFrame(details) {
  const buffer = await (await send("frame", signed(details))).arrayBuffer();
  let start = 4 + new DataView(buffer).getUint32(0, true);
  const frame = JSON.parse(new TextDecoder().decode(new Uint8Array(buffer, 4, start - 4)));
  for (const [name, size] of Object.entries(frame.arrays)) {
    frame[name] = new Float32Array(buffer, start, size);
    start += 4 * size;
  }
  return frame;
}
