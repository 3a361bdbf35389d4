// Tune's state in the browser: where the sliders are, and what the server has yet to hear.
import { html, refill } from "./elements.js";
import { drawLimits } from "./limits.js";
import { drawMap, stopsOf } from "./map.js";
import { drawPanels } from "./panels.js";

const POLL_MS = 900;
const KEY_REPEAT_MS = 60; // a held key asks for one setting, not for thirty
const SNAP = 0.015; // of a slider's length: a pointer this near to a line of the map lands on it
const SIGNS = { good: "✓", warning: "!", bad: "✕" };

class Tuner {
  actions = [];
  serial = 0;

  constructor(root) {
    this.root = root;
    for (const dial of ["n", "z"]) this.listen(dial, root.querySelector(`#gt-${dial}`));
    const on = (selector, event, action) =>
      root.querySelector(selector).addEventListener(event, ({ target }) => this.act(action(target)));
    on(".gt-pin", "click", () => ({ kind: "pin" }));
    on(".gt-replacing", "change", ({ checked }) => ({ kind: "replacing", on: checked }));
    on(".gt-add", "change", ({ value }) => ({ kind: "limit", key: value }));
    new ResizeObserver(() => this.data && root.isConnected && this.draw()).observe(root.querySelector(".gt-panel"));
  }

  listen(dial, slider) {
    const letGo = () => {
      if (!this.held) return;
      this.held = null;
      this.choose(this.at);
    };
    slider.addEventListener("pointerdown", () => {
      this.held = dial;
      for (const event of ["pointerup", "pointercancel"]) addEventListener(event, letGo, { once: true });
    });
    slider.addEventListener("input", () => {
      const near = (stop) => Math.abs(stop - slider.valueAsNumber) <= SNAP * (slider.max - slider.min);
      this.at = {
        ...this.at,
        [dial]: (this.held ? stopsOf(this.data, dial).find(near) : null) ?? slider.valueAsNumber,
      };
      if (this.held) this.draw();
      else this.choose(this.at, KEY_REPEAT_MS);
    });
  }

  receive(data, send) {
    this.send = send;
    this.serial = Math.max(this.serial, data.done);
    this.actions = this.actions.filter(({ serial }) => serial > data.done);
    this.latest = data;
    if (!this.held) this.draw(); // new results would move the axes under a drag
    if (this.actions.length) this.ask(this.unsent ? KEY_REPEAT_MS : POLL_MS);
    else if (data.working) this.ask(this.find(data, this.chosen)?.ready ? POLL_MS : 0);
  }

  ask(delay) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.unsent = false;
      if (this.root.isConnected) this.send("request", { actions: this.actions, stamp: performance.now() });
    }, delay);
  }

  act = (action, delay = 0) => {
    const kept = this.actions.filter(({ moved }) => !(moved && action.moved));
    this.actions = [...kept, { ...action, serial: ++this.serial }];
    this.unsent = true;
    this.root.dataset.pending = true;
    this.ask(delay);
  };

  choose = ({ n, z }, delay = 0) => {
    if (n !== this.chosen.n || z !== this.chosen.z) this.act({ kind: "dials", dials: { n, z }, moved: true }, delay);
    this.chosen = this.at = { n, z };
    this.draw();
  };

  find(data, { n, z }) {
    return data.settings.find((setting) => setting.onMap && setting.n === n && setting.z === z);
  }

  // The measured setting that is nearest to a place, for someone who moves along one dial.
  nearest(place, along) {
    const apart = (setting, dial) =>
      (Math.abs(setting[dial] - place[dial]) / this.data.dials[dial].high) * (dial === along ? 1 : 8);
    const distance = (setting) => apart(setting, "n") + apart(setting, "z");
    const measured = this.data.settings.filter((setting) => setting.onMap && setting.ready);
    return measured.sort((one, other) => distance(one) - distance(other))[0];
  }

  // What either slider can reach from the chosen setting.
  reachable() {
    const { n } = this.nearest(this.chosen) ?? {};
    const across = stopsOf(this.data, "n").map((size) => this.nearest({ n: size, z: this.chosen.z }, "n"));
    return [...this.data.settings.filter((setting) => setting.onMap && setting.n === n), ...across].filter(Boolean);
  }

  // The latest pin, or else the setting that was chosen before this one.
  ghostOf(shown, exact) {
    if (exact && !this.held) {
      if (this.last && this.last.label !== exact.label) this.before = this.last;
      this.last = exact;
    }
    const named = (label) => this.data.settings.find((setting) => setting.label === label);
    const earlier = [this.last, this.before].map((setting) => setting && (named(setting.label) ?? setting));
    const ghosts = [...this.data.pins.map(named).reverse(), ...earlier];
    return ghosts.find((setting) => setting?.picture && setting.label !== shown?.label);
  }

  draw() {
    if (!this.held) this.data = this.latest;
    const [{ data, root }, pending] = [this, this.actions.length > 0];
    if (!this.held && !pending) this.chosen = this.at = { n: data.dials.n.value, z: data.dials.z.value };
    if (this.subject !== data.subject) this.last = this.before = null;
    this.subject = data.subject;
    const found = this.find(data, this.at);
    const exact = found?.ready ? found : null;
    const shown = exact ?? this.nearest(this.at, this.held);
    const stale = !shown || (!exact && !this.held);
    this.drawDials();
    this.drawHead(stale ? null : shown, exact);
    drawMap(root, data, this.at, this.choose);
    drawLimits(root, data, shown, stale, this.act, pending);
    const ghost = this.ghostOf(shown, exact);
    if (!this.held) this.fitted = [...this.reachable(), ghost].filter(Boolean);
    drawPanels(root, data, { shown, ghost, all: this.fitted, stale });
    root.querySelector(".gt-progress").textContent = data.working;
    root.querySelector(".gt-pin").textContent = data.pins.includes(found?.label) ? "Unpin" : "Pin";
    refill(root.querySelector(".gt-notes"), data.notes, () =>
      data.notes.map((note) => html("p", { class: "gt-notice gt-warning" }, note)),
    );
    Object.assign(root.dataset, { pending: pending || stale, working: Boolean(data.working) });
  }

  drawDials() {
    for (const [dial, { label, help, low, high, step }] of Object.entries(this.data.dials)) {
      const [name, slider, value] = this.root.querySelector(`[data-dial="${dial}"]`).children;
      Object.assign(name, { textContent: label, title: help });
      Object.assign(slider, { min: low, max: high, step, value: this.at[dial] });
      value.textContent = this.at[dial];
    }
  }

  drawHead(shown, exact) {
    const [says, { advice, failure }] = [this.root.querySelector(".gt-says"), this.data];
    const [tone, lead, rest] = failure
      ? ["bad", "Measuring stopped.", failure]
      : (shown?.verdict ?? ["answer", "Measuring…", ""]);
    const label = shown ? `${exact ? "" : "Nearest measured: "}${shown.label}` : `N = ${this.at.n}, Z = ${this.at.z}`;
    says.className = `gt-says gt-notice gt-${tone}`;
    refill(says, [label, lead, rest], () => [
      html("span", {}, html("strong", {}, `${SIGNS[tone] ?? ""} ${lead}`), ` ${rest}`),
      html("small", {}, label),
    ]);
    const line = this.root.querySelector(".gt-advice");
    line.dataset.tone = advice.tone;
    refill(line, advice, () => [
      html("span", {}, advice.text),
      advice.buttons.map(([words, action]) => html("button", { type: "button", click: () => this.act(action) }, words)),
      advice.reasons.length > 0 &&
        html(
          "details",
          {},
          html("summary", {}, "Why"),
          html(
            "div",
            {},
            advice.reasons.map((reason) => html("p", {}, reason)),
          ),
        ),
    ]);
  }
}

export default function update({ data, parentElement, setStateValue }) {
  const root = parentElement.querySelector(".gt-tune");
  root.tuner ??= new Tuner(root);
  root.tuner.receive(JSON.parse(new TextDecoder().decode(data)), setStateValue);
}
