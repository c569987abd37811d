// The page's data, and how numbers and text are shown. Text reaches the page only as text nodes, never as markup.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const OUTCOME = Object.fromEntries(DATA.outcomes.map((name, code) => [name, code]));

const MEANINGS = {
  branched: "It was split in two.",
  infeasible: "No solution keeps its decisions.",
  open: "It was still waiting when the search ended.",
  solved: "Its best solution was found, so it needed no split.",
};

const byId = (id) => document.getElementById(id);
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

/** A new element that holds `children`, which are elements or plain text. */
function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const numberFormats = new Map();

/** A number with at most `digits` significant digits, or a dash if there is none. */
function number(value, digits = 8) {
  if (value === Infinity) return "infinite";
  if (value === null || !Number.isFinite(value)) return "\u2013";
  if (value !== 0 && (Math.abs(value) >= 1e12 || Math.abs(value) < 1e-5)) return value.toExponential(digits - 1);
  if (!numberFormats.has(digits)) {
    numberFormats.set(digits, new Intl.NumberFormat("en-US", { maximumSignificantDigits: digits }));
  }
  return numberFormats.get(digits).format(value + 0);
}

/** A number on an axis, where neighbours may differ only in their last digits. */
const tick = (value) => number(value, 12).replace(/\.?0+e/, "e");

const percent = (share) => `${number(100 * share, 3)}%`;

const count = (amount, noun) => `${number(amount, 12)} ${noun}${amount === 1 ? "" : "s"}`;

/** (objective - bound) / |objective|, as a percentage. */
function gap(objective, bound) {
  if (objective === null || bound === null) return "\u2013";
  return bound >= objective ? "0%" : percent((objective - bound) / Math.abs(objective));
}

/** About `wanted` round numbers from `least` to `most`, at least `finest` apart. */
function ticks(least, most, wanted, finest = 0) {
  const rough = (most - least) / Math.max(wanted, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(finest, power * [1, 2, 5, 10].find((factor) => factor * power >= rough));
  if (!(step > 0)) return [least];
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, at) => (first + at) * step);
}
