// The N × Z map. Each cell says its outcome in a word, so that nothing rests on colour.
import { clamp, html, refill } from "./elements.js";

const WORDS = {
  passes: "✓ pass",
  open: "?",
  risky: "risk",
  inaccurate: "error",
  both: "both",
  impossible: "none",
  unknown: "",
};
const ARROWS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [1, 0], ArrowDown: [-1, 0] };

export function stopsOf(data, dial) {
  return [...new Set(data.cells.map((cell) => cell[dial]))].sort((a, b) => a - b);
}

// A value's place among the stops, in cells. One beyond them stays at the map's edge.
function among(stops, value) {
  const next = stops.findIndex((stop) => stop >= value);
  if (next <= 0) return next < 0 ? stops.length - 0.6 : value < stops[0] ? -0.4 : 0;
  return next - (stops[next] - value) / (stops[next] - stops[next - 1]);
}

function buildMap(sizes, strengths, choose) {
  const button = (n, z) => {
    const keydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      const step = (stops, value, by) => stops[clamp(stops.indexOf(value) + by, 0, stops.length - 1)];
      const next = { n: step(sizes, n, ARROWS[event.key][0]), z: step(strengths, z, ARROWS[event.key][1]) };
      event.target.parentNode.querySelector(`[data-n="${next.n}"][data-z="${next.z}"]`).focus();
      choose(next);
    };
    return html("button", { type: "button", "data-n": n, "data-z": z, click: () => choose({ n, z }), keydown });
  };
  const downwards = [...sizes].reverse();
  return [
    html(
      "div",
      { class: "gt-sizes" },
      downwards.map((n, place) => html("span", {}, `${place ? "" : "N "}${n}`)),
    ),
    html(
      "div",
      { class: "gt-cells", style: `grid-template-columns: repeat(${strengths.length}, 1fr)` },
      downwards.flatMap((n) => strengths.map((z) => button(n, z))),
      html("i", { class: "gt-ring" }),
      html("i", { class: "gt-star", title: "Recommended" }, "★"),
    ),
    html(
      "div",
      { class: "gt-strengths" },
      strengths.map((z, place) => html("span", {}, `${place ? "" : "Z "}${z}`)),
    ),
  ];
}

export function drawMap(root, data, at, choose) {
  const [map, sizes, strengths] = [root.querySelector(".gt-map"), stopsOf(data, "n"), stopsOf(data, "z")];
  refill(map, [sizes, strengths], () => buildMap(sizes, strengths, choose));
  const nearest = (stops, value) => stops[clamp(Math.round(among(stops, value)), 0, stops.length - 1)];
  for (const { n, z, outcome, certainty, says } of data.cells) {
    const cell = map.querySelector(`[data-n="${n}"][data-z="${z}"]`);
    const guess = certainty === "estimated" && outcome !== "unknown";
    cell.className = `gt-${certainty}`;
    cell.dataset.outcome = outcome;
    cell.tabIndex = n === nearest(sizes, at.n) && z === nearest(strengths, at.z) ? 0 : -1;
    cell.title = cell.ariaLabel = `N = ${n}, Z = ${z}: ${says}${outcome === "unknown" ? "" : ` (${certainty})`}`;
    refill(cell, [guess, outcome], () => [(guess ? "≈ " : "") + WORDS[outcome]]);
  }
  for (const [name, place] of [
    ["ring", at],
    ["star", data.star],
  ]) {
    const { style } = map.querySelector(`.gt-${name}`);
    style.display = place ? "" : "none";
    if (!place) continue;
    style.left = `${(100 * among(strengths, place.z)) / strengths.length}%`;
    style.bottom = `${(100 * among(sizes, place.n)) / sizes.length}%`;
    [style.width, style.height] = [strengths, sizes].map((stops) => `${100 / stops.length}%`);
  }
  root.querySelector(".gt-barren").textContent = data.advice.barren ? "✕ No passing setting in sight" : "";
}
