// Runs a test binary that was built with `runner.rs`. A panic ends an instance, so the tests after
// it go on in a new one.
import { readFileSync } from "node:fs";

const module = await WebAssembly.compile(readFileSync(process.argv[2] ?? ""));
const begun = new Set();
const counts = { passed: 0, failed: 0, skipped: 0 };

/** Runs the tests that have not begun, and returns whether it reached the end. */
function runRest() {
  let current = "";
  const text = (start, length) =>
    new TextDecoder().decode(new Uint8Array(exports.memory.buffer, start >>> 0, length));
  const runner = {
    begin(start, length, isIgnored) {
      const name = text(start, length);
      if (begun.has(name)) return false;
      begun.add(name);
      if (isIgnored) counts.skipped += 1;
      else current = name;
      return !isIgnored;
    },
    pass() {
      counts.passed += 1;
      current = "";
    },
    report: (start, length) => console.log(text(start, length)),
  };
  const { exports } = new WebAssembly.Instance(module, { runner });
  try {
    exports.main(0, 0);
    return true;
  } catch (error) {
    if (!current) throw error;
    counts.failed += 1;
    console.log(`test ${current} ... FAILED (${error})`);
    return false;
  }
}

while (!runRest());
console.log(`wasm: ${counts.passed} passed, ${counts.failed} failed, ${counts.skipped} skipped`);
process.exitCode = counts.passed > 0 && counts.failed === 0 ? 0 : 1;
