// Serves examples/web with the given module, and uses the page in headless Chromium.
// Usage: node page.mjs web.wasm screenshot.png
import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";

const [wasm, screenshot] = process.argv.slice(2);
const example = (name) => readFileSync(new URL(`../../../examples/web/${name}`, import.meta.url));

const answers = [
  ["sin(1e22)", "-0.8522008497671888"],
  ["round(-0.49999999999999994)", "-0.0"],
  ["randomize()", "nil"],
  ["seed(7)", "nil"],
  ["randi()", "1352667803"],
  ['print("λ <b>", 1)', "λ &lt;b&gt;1\nnil"],
  ['wrapf(1, 2)', "arity error: wrapf"],
  ["range(4294967297)", "value error: range"],
];
const typing = `<script type="module">
  import "./page.js";
  const input = document.querySelector("input");
  for (const call of ${JSON.stringify(answers.map(([call]) => call))}) {
    input.value = call;
    input.form.requestSubmit();
  }
  scrollTo(0, 0);
</script>`;
const files = {
  "/": ["text/html", example("index.html") + typing],
  "/page.js": ["text/javascript", example("page.js")],
  "/web.wasm": ["application/wasm", readFileSync(wasm)],
};

const server = createServer(({ url }, response) => {
  const [type, body] = files[url] ?? ["text/plain"];
  response.writeHead(body ? 200 : 404, { "content-type": type }).end(body);
}).listen(0, "127.0.0.1");
await once(server, "listening");
const profile = mkdtempSync(join(tmpdir(), "primop-web-"));
try {
  const flags = [
    ...["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
    ...["--disable-background-networking", "--disable-component-update"],
    ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
    ...[`--user-data-dir=${profile}`, `--screenshot=${screenshot}`, "--window-size=900,1100"],
    ...["--dump-dom", "--virtual-time-budget=60000", `http://127.0.0.1:${server.address().port}/`],
  ];
  const { stdout } = await promisify(execFile)("chromium", flags, { timeout: 300_000 });
  const shown = [...stdout.matchAll(/<dd>(.*?)<\/dd>/gs)].map((match) => match[1]);
  assert.equal(shown[0], "-2", stdout);
  answers.forEach(([call, wanted], index) => {
    const found = shown.at(index - answers.length);
    assert.equal(wanted.includes("error") ? found.slice(0, wanted.length) : found, wanted, call);
  });
  console.log(`page: ${answers.length} passed, 0 failed`);
} finally {
  server.close();
  rmSync(profile, { recursive: true, force: true });
}
