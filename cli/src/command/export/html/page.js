/**
 * @typedef {object} Topic
 * @property {HTMLElement} article
 * @property {string[]} names The name, the bare name and the aliases, in lower case.
 * @property {string} text All that the article says, in lower case.
 */

const MOST_RESULTS = 60;
const THEME_KEY = "primop-theme";

/**
 * @param {string} selector
 * @returns {HTMLElement}
 */
function element(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

// These go by class, since any id could be the name of a dialect.
const search = /** @type {HTMLInputElement} */ (element(".search"));
const menu = element(".menu");
const theme = element(".theme");
const summary = element(".status");
const results = element(".results");
const chapters = element(".chapters");

/** @type {Topic[]} */
const topics = [...chapters.querySelectorAll("article")].map((article) => ({
  article,
  names: (article.dataset.names ?? "").toLowerCase().split(" "),
  text: (article.textContent ?? "").toLowerCase(),
}));

/**
 * How well a word matches: a whole name best, then its start, then any part, then the docs.
 * @param {Topic} topic
 * @param {string} word
 * @returns {number} Minus infinity if it does not match.
 */
function score({ names, text }, word) {
  if (names.includes(word)) return 8;
  if (names.some((name) => name.startsWith(word))) return 4;
  if (names.some((name) => name.includes(word))) return 2;
  return text.includes(word) ? 1 : -Infinity;
}

/**
 * @param {string[]} words
 * @returns {Topic[]} Those that match every word, best first.
 */
function find(words) {
  return topics
    .map((topic) => ({ topic, total: words.reduce((sum, word) => sum + score(topic, word), 0) }))
    .filter(({ total }) => total > 0)
    .sort((a, b) => b.total - a.total)
    .map(({ topic }) => topic);
}

/**
 * @param {Topic} topic
 * @returns {HTMLElement}
 */
function copy({ article }) {
  const clone = /** @type {HTMLElement} */ (article.cloneNode(true));
  clone.removeAttribute("id");
  return clone;
}

/** @param {string} query */
function show(query) {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  const found = find(words);
  const count = found.length === 1 ? "1 result" : `${found.length} results`;
  const cut = found.length > MOST_RESULTS ? `; these are the first ${MOST_RESULTS}` : "";
  search.value = query;
  summary.textContent = words.length > 0 ? count + cut : "";
  results.replaceChildren(...found.slice(0, MOST_RESULTS).map(copy));
  chapters.hidden = words.length > 0;
}

/**
 * Shows results and keeps the query in the address, so that a search can be linked and gone back to.
 * @param {string} query
 */
function searchFor(query) {
  show(query);
  scrollTo(0, 0);
  const address = query ? `#?${new URLSearchParams({ q: query })}` : "#";
  if (location.hash.startsWith("#?")) history.replaceState(null, "", address);
  else history.pushState(null, "", address);
}

/** Makes the page match its address. */
function follow() {
  const place = location.hash.slice(1);
  show(place.startsWith("?") ? (new URLSearchParams(place).get("q") ?? "") : "");
  menu.ariaExpanded = "false";
  document.getElementById(place)?.scrollIntoView();
  const group = document.querySelector(`nav a[href="#${CSS.escape(place.split("/")[0] ?? "")}"]`);
  group?.closest("details")?.setAttribute("open", "");
}

/**
 * Applies a theme, or the one chosen last time.
 * @param {"light" | "dark"} [chosen]
 */
function applyTheme(chosen) {
  const { style } = document.documentElement;
  style.colorScheme = chosen ?? "";
  try {
    if (chosen) localStorage.setItem(THEME_KEY, chosen);
    else style.colorScheme = localStorage.getItem(THEME_KEY) ?? "";
  } catch {
    // Storage may be forbidden; the choice then lasts until the page closes.
  }
}

search.addEventListener("input", () => searchFor(search.value));
search.addEventListener("keydown", (event) => {
  if (event.key === "Enter") results.querySelector("a")?.click();
  if (event.key === "Escape") searchFor("");
});
document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    search.focus();
    search.select();
  }
});
theme.addEventListener("click", () => {
  const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  applyTheme((document.documentElement.style.colorScheme || system) === "dark" ? "light" : "dark");
});
menu.addEventListener("click", () => {
  menu.ariaExpanded = String(menu.ariaExpanded !== "true");
});
element("nav").addEventListener("click", (event) => {
  if (event.target instanceof Element && event.target.closest("a")) menu.ariaExpanded = "false";
});
addEventListener("hashchange", follow);

for (const control of [search, menu, theme]) control.hidden = false;
applyTheme();
follow();
