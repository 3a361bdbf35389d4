// The four panels. Their axes fit all that one drag can reach, so they stay still while it lasts.
import { bareAxis, chart, logAxis, shareAxis, strengthAxis } from "./chart.js";
import { html, refill } from "./elements.js";

const AS_MADE = "exposure_as_made";

// A rate of zero has no place on a logarithmic axis, so it stands at its upper bound.
function positive(setting, key) {
  const figure = setting?.figures[key];
  return figure ? figure.value || figure.high : null;
}

function strangers({ shown, all }, key) {
  return [shown, ...all].map((setting) => setting.figures[key]?.real).find((real) => real > 0) ?? null;
}

function everyValue({ all }, key) {
  return all.flatMap((setting) => [positive(setting, key), setting.figures[key]?.real]);
}

// The setting on its path as Z varies, with the ghost. A hollow mark is provisional.
function trace(plot, { shown, ghost, path }, key, place) {
  const draw = (setting, radius, style) => {
    const figure = setting?.figures[key];
    if (figure)
      plot.mark(
        place(setting),
        radius,
        style + (figure.provisional ? " gt-hollow" : ""),
        `${setting.label}: ${figure.text}`,
      );
  };
  plot.line(path.map(place), "gt-path");
  for (const setting of path) draw(setting, 2.5, "gt-step");
  draw(ghost, 6, "gt-ghost");
  draw(shown, 5.5, "gt-now");
}

function overStrength(view, key, [width, top, bottom], up, title) {
  const plot = chart(width, top, bottom, strengthAxis(view.all.map(({ z }) => z)), up, title, "Privacy strength Z");
  const { low, high } = view.shown.figures[key] ?? {};
  plot.level(strangers(view, key), "gt-real gt-dashed");
  plot.level(view.limits.find((limit) => limit.key === key)?.bound, "gt-bound");
  plot.line(
    [low, high].map((end) => [view.shown.z, end]),
    "gt-interval",
  );
  trace(plot, view, key, (setting) => [setting.z, setting.figures[key]?.value]);
  return plot;
}

function centre(points) {
  return [0, 1].map((axis) => points.map((point) => point[axis]).sort((a, b) => a - b)[points.length >> 1]);
}

function ancestry(view, width, height) {
  const [{ spans, populations }, key, split] = [view.backdrop, "pca_wasserstein", 0.52 * height];
  const cloud = chart(width, 0, split, ...spans.map(bareAxis), "PCA: real people •, synthetic ×");
  for (const [, colour, people] of populations) cloud.dots(people, "gt-people", colour);
  cloud.crosses(view.ghost?.picture?.genomes ?? [], "gt-ghosts");
  cloud.crosses(view.shown.picture.genomes, "gt-genomes");
  for (const [name, , people] of populations) cloud.label(name, centre(people), "gt-population", [0, -8]);
  return [
    cloud,
    overStrength(view, key, [width, split, height], logAxis(everyValue(view, key)), "Ancestry distance, ↓ better"),
  ];
}

function linkage(view, width, height) {
  const [{ windows, ld }, key, split] = [view.backdrop, "ld_error_percent", 0.52 * height];
  const every = [...ld, ...view.all.flatMap((setting) => setting.picture?.ld ?? [])];
  const curves = chart(width, 0, split, logAxis(windows), logAxis(every, "%"), "LD error by window, in base pairs");
  const curve = (errors, style) =>
    curves.line(
      (errors ?? []).map((error, index) => [windows[index], error]),
      style,
    );
  curve(ld, "gt-real gt-dashed");
  curve(view.ghost?.picture?.ld, "gt-ghost-line");
  curve(view.shown.picture.ld, "gt-now-line");
  const up = logAxis([...everyValue(view, key), view.limits.find((limit) => limit.key === key)?.bound], "%");
  return [curves, overStrength(view, key, [width, split, height], up, "LD error overall, ↓ better")];
}

function combinations(view, width, height) {
  const keys = ["fictitious_rate", "private_rate"];
  const axes = keys.map((key) => logAxis(everyValue(view, key), "%"));
  const plot = chart(
    width,
    0,
    height,
    ...axes,
    "Private quadruplets revealed, ↓ better",
    "Fictitious ones invented, ← better",
  );
  const place = (setting) => keys.map((key) => positive(setting, key));
  plot.diamond(
    keys.map((key) => strangers(view, key)),
    "gt-strangers",
  );
  trace(plot, view, "private_rate", place);
  const placed = view.path.filter((setting) => place(setting).every(Boolean));
  if (placed.length > 1) {
    plot.label(`Z ${placed[0].z}`, place(placed[0]), "", [-26, -4]);
    plot.label(`Z ${placed.at(-1).z}`, place(placed.at(-1)), "", [20, 6]);
  }
  return [plot];
}

function exposure(view, width, height) {
  const up = shareAxis(view.all.map((setting) => setting.figures[AS_MADE]?.high));
  const plot = overStrength(view, AS_MADE, [width, 0, height], up, "Genomes exposing as made, ↓ better");
  plot.level(0, "gt-real gt-dashed");
  const released = view.shown.figures.exposure_risk?.value;
  if (view.replacing && released === 0) plot.diamond([view.shown.z, released], "gt-replaced");
  return [plot];
}

const PANELS = { pca: ancestry, ld: linkage, tuples: combinations, exposure };

export function drawPanels(root, data, { shown, ghost, all, stale }) {
  const path = data.settings.filter(({ onMap, n }) => onMap && n === shown?.n).sort((one, other) => one.z - other.z);
  const view = { ...data, all, shown, ghost, path };
  const boxes = [...root.querySelectorAll(".gt-panel")].map((panel) => [
    panel,
    panel.querySelector("svg").getBoundingClientRect(),
  ]);
  for (const [panel, { width, height }] of boxes) {
    const [name, picture] = [panel.dataset.panel, panel.querySelector("svg")];
    const [reading, provisional] = shown?.readings[name] ?? [
      shown ? "Nothing to show: this setting cannot be met." : "Measuring…",
    ];
    panel.querySelector("p").replaceChildren(reading, provisional ? html("i", {}, " Provisional.") : "");
    picture.setAttribute("aria-label", reading);
    picture.replaceChildren(
      ...(shown?.picture && width > 0 ? PANELS[name](view, width, height) : []).map(({ node }) => node),
    );
    panel.classList.toggle("gt-stale", stale);
    panel.dataset.setting = stale ? "" : shown.label;
  }
  const pinned = data.pins.includes(ghost?.label);
  const entries = [
    ["now", "this setting"],
    ["path", "as Z varies"],
    ["real", "real strangers"],
    ["bound", "your limit"],
  ];
  if (ghost) entries.push(["ghost", `${pinned ? "pinned" : "before"}: ${ghost.label}`]);
  if (data.replacing) entries.push(["replaced", "after replacing"]);
  entries.push(["hollow", "provisional"]);
  refill(root.querySelector(".gt-legend"), entries, () =>
    entries.map(([kind, words]) => html("span", { "data-mark": kind }, words)),
  );
}
