/**
 * What `lib.rs` exports.
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {(seed: number) => void} seed
 * @property {(length: number) => number} buffer
 * @property {() => number} run
 */

const { instance } = await WebAssembly.instantiateStreaming(fetch("web.wasm"));
const wasm = /** @type {Exports} */ (instance.exports);
const log = /** @type {HTMLElement} */ (document.querySelector("dl"));
const input = /** @type {HTMLInputElement} */ (document.querySelector("input"));

/** @param {number} length */
function buffer(length) {
  // This can grow the memory, so it comes before the view is made.
  const start = wasm.buffer(length) >>> 0;
  return new Uint8Array(wasm.memory.buffer, start, length);
}

/** @param {string} call */
function show(call) {
  const bytes = new TextEncoder().encode(call);
  buffer(bytes.length).set(bytes);
  const answer = new TextDecoder().decode(buffer(wasm.run()));
  log.appendChild(document.createElement("dt")).textContent = call;
  log.appendChild(document.createElement("dd")).textContent = answer;
}

input.form?.addEventListener("submit", (event) => {
  event.preventDefault();
  show(input.value);
  input.value = "";
  input.scrollIntoView();
});

wasm.seed(Math.random() * 2 ** 32);
show("wrapi(-6, -5, -1)");
show("var2bytes(Vector2(1, 2.5))");
show("randi()");
