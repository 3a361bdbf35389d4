// Each measure's interval against its limit. All the limits stand on one line.
import { clamp, html, refill } from "./elements.js";

const LIMIT_AT = 62; // percent of a bar's length, as in tune.css

function along(share) {
  return clamp(share * LIMIT_AT, 0, 100);
}

function limitRow({ key, name, meaning, sign, unit, bound, most }, act) {
  const change = ({ target }) => {
    const usable = target.valueAsNumber >= 0 && target.valueAsNumber <= most;
    target.setCustomValidity(usable ? "" : `Give a number from 0 to ${most}.`);
    if (target.reportValidity() || usable) act({ kind: "limit", key, bound: target.valueAsNumber });
  };
  const label = `${name} ${sign}${unit && " (%)"}`;
  return html(
    "div",
    { class: "gt-row", "data-key": key },
    html("span", { class: "gt-term", tabindex: 0, "data-meaning": meaning, "aria-description": meaning }, name),
    html("span", { class: "gt-bar" }),
    html("span", { class: "gt-found" }),
    html(
      "label",
      {},
      sign,
      html("input", { type: "number", min: 0, max: most, step: "any", value: bound, "aria-label": label, change }),
      unit,
    ),
    html(
      "button",
      { type: "button", "aria-label": `Remove the limit on ${name}`, click: () => act({ kind: "drop limit", key }) },
      "×",
    ),
  );
}

function showBar(row, bar) {
  row.dataset.tone = bar?.tone ?? "";
  row.classList.toggle("gt-unsure", Boolean(bar?.provisional));
  const mark = (style, share) => share != null && html("i", { class: style, style: `left: ${along(share)}%` });
  const [low, high] = [bar?.low, bar?.high].map((end) => along(end ?? bar?.value)).sort((a, b) => a - b);
  const marks = [
    bar?.value != null && html("i", { class: "gt-span", style: `left: ${low}%; width: ${high - low}%` }),
    mark("gt-others", bar?.real),
    mark(along(bar?.value) === 100 ? "gt-value gt-off" : "gt-value", bar?.value),
  ];
  row.querySelector(".gt-bar").replaceChildren(...marks.filter(Boolean));
  row.querySelector(".gt-bar").title = bar?.note ?? "";
  row
    .querySelector(".gt-found")
    .replaceChildren(
      html("b", {}, bar?.text ?? "…"),
      html("span", {}, bar?.words ?? ""),
      html("small", {}, bar?.detail ?? ""),
    );
}

export function drawLimits(root, data, shown, stale, act, pending) {
  const [rows, keys] = [root.querySelector(".gt-rows"), data.limits.map(({ key }) => key)];
  refill(rows, keys, () => data.limits.map((limit) => limitRow(limit, act)));
  rows.classList.toggle("gt-stale", stale);
  data.limits.forEach(({ key, bound }, place) => {
    const input = rows.children[place].querySelector("input");
    if (input !== document.activeElement && !pending) input.value = bound;
    showBar(rows.children[place], shown?.bars[key]);
  });
  const others = Object.entries(data.measures).filter(([key]) => !keys.includes(key));
  refill(root.querySelector(".gt-add"), keys, () =>
    [["", "Add a limit"], ...others].map(([value, name]) => html("option", { value }, name)),
  );
  if (!pending) root.querySelector(".gt-replacing").checked = data.replacing;
}
