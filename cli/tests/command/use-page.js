// Uses the exported page as a reader would, and leaves what it saw for the test to check.

const box = /** @type {HTMLInputElement} */ (document.querySelector("input"));

/** @returns {string} The names of the results. */
function names() {
  return [...document.querySelectorAll(".results h4 a")].map((link) => link.textContent).join(", ");
}

/**
 * @param {string} query
 * @returns {string} What the page says about the results.
 */
function type(query) {
  box.value = query;
  box.dispatchEvent(new Event("input"));
  return document.querySelector(".status")?.textContent ?? "";
}

const seen = [`linked: ${names()}`];
type("SAME");
seen.push(`ranked: ${names()}`);
type("text doubles");
seen.push(`words: ${names()}`, `odd: ${type("<" + "/script> 😀")}`, `none: ${type("absent")}`);

type("length");
box.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
await new Promise((resolve) => addEventListener("hashchange", resolve));
const isShown = document.getElementById(location.hash.slice(1))?.checkVisibility();
seen.push(`followed: ${location.hash}, ${isShown ? "shown" : "hidden"}`);

const colour = getComputedStyle(document.body).backgroundColor;
/** @type {HTMLElement} */ (document.querySelector(".theme")).click();
seen.push(`theme: ${getComputedStyle(document.body).backgroundColor === colour ? "same" : "changed"}`);

document.body.dataset.seen = seen.join("; ");

export {};
