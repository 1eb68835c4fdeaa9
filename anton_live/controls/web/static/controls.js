// Builds a control for each entry of the command table, and shows what is heard and pending.

import { $, button, element, noteName, shape, write } from "./dom.js";
import { send } from "./link.js";

const ICONS = {
  play: "M7 4l13 8-13 8z",
  pause: "M8 5v14M16 5v14",
  stop: "M6 6h12v12H6z",
  regenerate: "M20 12a8 8 0 1 1-2.6-5.9L20 8.5M20 3.5v5h-5",
  now: "M5 5l9 7-9 7zM19 4v16",
  hold: "M3 18a9 10 0 0 1 18 0M12 16v1.5",
  panic: "M12 4v10M12 19v.5",
};
const STATUS_OF = { play: "playing", pause: "paused", stop: "stopped" };
const HEADINGS = { "at once": "At once", "next bar": "At the next bar", "next phrase": "At the next cadence" };
/** These come first, so that a phone shows them without scrolling. */
const FOREMOST = ["key", "mode", "preset"];
const SLIDER_PAUSE_MS = 80;

export class Controls {
  #specs = [];
  #state = null;
  #views = [];
  /** Values that are sent but not yet answered, so that quick steps add up. */
  #sent = new Map();

  build(specs) {
    if (JSON.stringify(specs) === JSON.stringify(this.#specs)) return;
    this.#specs = specs;
    this.#views = [];
    const inTransport = (spec) => spec.kind === "button" || spec.name in ICONS;
    const order = (spec) => Object.keys(ICONS).indexOf(spec.name);
    const transport = specs.filter(inTransport).sort((a, b) => order(a) - order(b));
    $("#transport").replaceChildren(...transport.map((spec) => this.#transportButton(spec)));
    const usable = specs.filter((spec) => !inTransport(spec) && (spec.kind !== "choice" || spec.choices.length));
    const controls = (fits) => usable.filter(fits).map((spec) => this.#control(spec));
    const groups = Object.entries(HEADINGS).flatMap(([acts, heading]) => {
      const own = controls((spec) => spec.acts === acts && !FOREMOST.includes(spec.name));
      return own.length ? element("section", { class: "group" }, element("h2", {}, heading), ...own) : [];
    });
    const foremost = element("section", { id: "foremost" }, ...controls((spec) => FOREMOST.includes(spec.name)));
    $("#controls").replaceChildren(foremost, ...groups);
  }

  show(state) {
    this.#state = state;
    for (const view of this.#views) view(state);
  }

  /** Presses a button or switch, or moves a number or a choice by so many steps. */
  step(name, steps) {
    const spec = this.#specs.find((spec) => spec.name === name);
    if (!spec || !this.#state) return;
    const wanted = this.#sent.get(name) ?? this.#state.pending[name] ?? this.#state[name];
    if (spec.kind === "number") {
      const moved = Math.min(spec.highest, Math.max(spec.lowest, wanted + steps * spec.step));
      this.#set(name, Number(moved.toFixed(4)));
    } else if (spec.kind === "choice") {
      const index = spec.choices.findIndex((choice) => same(spec, choice, wanted));
      this.#set(name, spec.choices.at((index < 0 ? Math.min(steps, 0) : index + steps) % spec.choices.length));
    } else {
      send(name);
    }
  }

  async #set(name, value) {
    this.#sent.set(name, value);
    const state = await send(name, value);
    if (this.#sent.get(name) !== value) return;
    this.#sent.delete(name);
    this.show(state ?? this.#state);
  }

  #transportButton({ name, kind, summary }) {
    const icon = shape("svg", { viewBox: "0 0 24 24", "aria-hidden": true }, shape("path", { d: ICONS[name] ?? "" }));
    const node = button({ "data-command": name, title: summary, click: () => send(name) }, icon, name);
    node.classList.toggle("primary", name === "regenerate");
    this.#views.push((state) => {
      if (name in STATUS_OF) node.setAttribute("aria-pressed", state.status === STATUS_OF[name]);
      if (kind === "switch") node.setAttribute("aria-pressed", state[name]);
      if (name === "now") node.classList.toggle("useful", Object.keys(state.pending).length > 0);
      node.classList.toggle("pending", name in state.pending);
    });
    return node;
  }

  #control(spec) {
    const value = element("output", { "aria-live": "off" });
    const about = element("small", {}, spec.summary.toLowerCase() === `the ${spec.name}` ? "" : spec.summary);
    const name = element("p", { class: "name" }, element("b", {}, spec.name), about, value);
    const body = { number: this.#slider, text: this.#field }[spec.kind] ?? this.#chips;
    const attributes = { class: `control ${spec.kind}`, role: "group", "aria-label": spec.name, "data-command": spec.name };
    return element("div", attributes, name, body.call(this, spec, value));
  }

  #chips(spec) {
    const choices = spec.kind === "switch" ? [false, true] : spec.all_choices;
    const chips = choices.map((choice) => {
      const label = shown(spec.name, choice);
      const node = button({ "data-value": choice, click: () => this.#set(spec.name, choice) }, label);
      this.#views.push((state) => {
        node.setAttribute("aria-pressed", same(spec, choice, state[spec.name]));
        node.classList.toggle("pending", same(spec, choice, state.pending[spec.name]));
      });
      return node;
    });
    const short = choices.length > 5 && choices.every((choice) => choice.length <= 4);
    return element("div", { class: `chips ${short ? "short" : choices.length > 4 ? "thirds" : ""}` }, ...chips);
  }

  #slider({ name, lowest, highest, step }, output) {
    const slider = element("input", { type: "range", min: lowest, max: highest, step, "aria-label": name });
    let timer = null;
    let touched = -Infinity;
    slider.addEventListener("input", () => {
      touched = performance.now();
      timer ??= setTimeout(() => {
        timer = null;
        this.#set(name, slider.valueAsNumber);
      }, SLIDER_PAUSE_MS);
    });
    this.#views.push((state) => {
      const text = (value) => (highest === 1 ? `${Math.round(100 * value)}%` : `${Math.round(value)}`);
      const pending = state.pending[name];
      write(output, text(state[name]) + (pending === undefined ? "" : ` → ${text(pending)}`));
      if (performance.now() - touched > 500) slider.value = pending ?? state[name];
    });
    const stepper = (sign, steps, word) =>
      button({ "aria-label": `${word} ${name}`, click: () => this.step(name, steps) }, sign);
    return element("div", { class: "row" }, stepper("−", -1, "less"), slider, stepper("+", 1, "more"));
  }

  #field({ name }, output) {
    const attributes = { type: "text", placeholder: "D4 A4 G4 F4", "aria-label": name };
    const field = element("input", { ...attributes, spellcheck: false, autocapitalize: "characters" });
    const submit = () => send(name, field.value);
    field.addEventListener("keydown", ({ key }) => key === "Enter" && submit());
    const clear = button({ click: () => send(name, "none") }, "Clear");
    this.#views.push((state) => {
      const pending = name in state.pending ? `→ ${state.pending[name]}` : "";
      write(output, pending || (state[name]?.played.join(" ") ?? ""));
      clear.disabled = !pending && !state[name];
    });
    return element("div", { class: "row" }, field, button({ click: submit }, "Send"), clear);
  }
}

/** A value as a person reads it. */
export function shown(name, value) {
  if (typeof value === "boolean") return value ? "on" : "off";
  return name === "key" ? noteName(value) : String(value ?? "");
}

/** A key may have an octave, and has more than one spelling. */
function same(spec, choice, value) {
  return spec.name === "key" && value ? pitchClass(choice) === pitchClass(value) : choice === value;
}

function pitchClass([letter, ...signs]) {
  const count = (sign) => signs.filter((other) => other === sign).length;
  return ("C D EF G A B".indexOf(letter) + count("#") - count("b") + 12) % 12;
}
