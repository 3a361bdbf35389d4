// Axes and marks for the panels.
import { clamp, svg } from "./elements.js";

const MARGIN = { left: 38, right: 8, top: 16, bottom: 17 };

function thinned(ticks, most) {
  return ticks.filter((_, index) => index % Math.ceil(ticks.length / most) === 0);
}

export function logAxis(values, unit = "") {
  const known = values.filter((value) => value > 0);
  const [low, high] = known.length ? [Math.min(...known) / 1.3, Math.max(...known) * 1.3] : [1, 10];
  const digits = high / low > 200 ? [1] : high / low > 20 ? [1, 3] : high / low > 3 ? [1, 2, 5] : [1, 1.5, 2, 3, 5, 7];
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); 10 ** power < high; power++) {
    ticks.push(...digits.map((digit) => Number(`${digit}e${power}`)).filter((tick) => tick >= low && tick <= high));
  }
  return { low, high, unit, ticks: thinned(ticks, 4), bend: Math.log };
}

export function shareAxis(values) {
  const high = [10, 20, 40, 60, 100].find((end) => values.every((value) => !(value > end))) ?? 100;
  return { low: -0.04 * high, high: 1.04 * high, unit: "%", ticks: [0, high / 2, high], bend: Number };
}

// Most of the change is at small Z, so that end gets more room.
export function strengthAxis(values) {
  const high = Math.max(1, ...values);
  const ticks = (high < 3 ? [0, 0.5, 1, 2] : [0, 1, 2, 4, 6, 12, 20]).filter((tick) => tick <= high);
  return { low: -0.08, high: 1.08 * high, unit: "", ticks, bend: Math.log1p };
}

export function bareAxis([low, high]) {
  return { low, high, unit: "", ticks: [], bend: Number };
}

function placer({ low, high, bend }, start, end) {
  return (value) => start + ((end - start) * (bend(clamp(value, low, high)) - bend(low))) / (bend(high) - bend(low));
}

function tickText(tick, unit) {
  return (tick >= 1e6 ? `${tick / 1e6}M` : tick >= 1000 ? `${tick / 1000}k` : tick) + unit;
}

// A chart between two heights of a panel. A value beyond an axis is drawn at its edge, and not hidden.
export function chart(width, top, bottom, across, up, title, foot = "") {
  const left = up.ticks.length ? MARGIN.left : MARGIN.right;
  const [right, ceiling] = [width - MARGIN.right, top + MARGIN.top];
  const floor = bottom - (foot ? 13 : 0) - (across.ticks.length ? MARGIN.bottom : 4);
  const [x, y] = [placer(across, left, right), placer(up, floor, ceiling)];
  const at = ([first, second]) => `${x(first).toFixed(1)} ${y(second).toFixed(1)}`;
  const text = (words, where, style = "") => svg("text", { ...where, class: style }, words);
  const node = svg(
    "g",
    { class: "gt-chart" },
    svg("rect", { x: left, y: ceiling, width: right - left, height: floor - ceiling, class: "gt-ground" }),
    text(title, { x: 0, y: top + 11 }),
    foot && text(foot, { x: (left + right) / 2, y: bottom - 3 }, "gt-middle"),
    up.ticks.map((tick) => svg("path", { d: `M${left} ${y(tick)}H${right}`, class: "gt-rule" })),
    up.ticks.map((tick) => text(tickText(tick, up.unit), { x: left - 3, y: y(tick) + 4 }, "gt-tick gt-end")),
    across.ticks.map((tick) => text(tickText(tick, across.unit), { x: x(tick), y: floor + 12 }, "gt-tick gt-middle")),
  );
  const known = (points) => points.filter((point) => point.every((value) => value != null));
  const path = (d, style, colour) => node.append(svg("path", { d, class: style, stroke: colour }));
  const labels = [];
  return {
    node,
    line: (points, style) =>
      path(
        known(points)
          .map((point, index) => (index ? "L" : "M") + at(point))
          .join(""),
        style,
      ),
    dots: (points, style, colour) =>
      path(
        known(points)
          .map((point) => `M${at(point)}h0`)
          .join(""),
        style,
        colour,
      ),
    crosses: (points, style) => path(points.map((point) => `M${at(point)}m-2 -2l4 4m0 -4l-4 4`).join(""), style),
    level: (value, style) => value != null && path(`M${left} ${y(value)}H${right}`, style),
    diamond: (point, style) => known([point]).length && path(`M${at(point)}m0 -6l6 6l-6 6l-6 -6z`, style),
    // One that would lie over another is left out.
    label(words, [first, second], style, [aside, down]) {
      const where = {
        x: clamp(x(first) + aside, left + 20, right - 20),
        y: y(second) + down,
        half: 3.5 * words.length,
      };
      const over = (other) => Math.abs(other.x - where.x) < other.half + where.half && Math.abs(other.y - where.y) < 11;
      if (labels.some(over)) return;
      labels.push(where);
      node.append(text(words, { x: where.x, y: where.y }, `gt-middle gt-label ${style}`));
    },
    mark(point, radius, style, tip) {
      if (!known([point]).length) return;
      node.append(svg("circle", { cx: x(point[0]), cy: y(point[1]), r: radius, class: style }, svg("title", {}, tip)));
    },
  };
}
