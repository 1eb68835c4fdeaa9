// The keyboard. It has the terminal's keys, and a few for the page itself.

import { $, element } from "./dom.js";

export class Keys {
  #own;
  #controls;
  #actions = new Map();

  /** `own` holds [key, what it does, action] for each key of the page's. */
  constructor(controls, own) {
    this.#controls = controls;
    this.#own = own;
    document.addEventListener("keydown", (event) => this.#press(event));
    // After a click the space bar should pause the music, not press that button again.
    document.addEventListener("click", ({ detail, target }) => detail && target.closest("button, a")?.blur());
  }

  /** `table` gives each command its key, or the keys that step it up and down. */
  build(table) {
    this.#actions = new Map(this.#own.map(([key, , action]) => [key, { action, steers: key === " " }]));
    for (const [name, keys] of Object.entries(table)) {
      [...keys].forEach((key, index) => {
        const action = () => this.#controls.step(name, index ? -1 : 1);
        this.#actions.set(key, { action, steers: true, repeats: keys.length > 1 });
      });
    }
    const legend = [
      ...this.#own.map(([key, label]) => [key.replace(" ", "space"), label]),
      ...Object.entries(table).map(([name, keys]) => [[...keys].join(" "), name]),
    ];
    $("#keys").replaceChildren(...legend.flatMap(([keys, label]) => [element("dt", {}, keys), element("dd", {}, label)]));
  }

  #press(event) {
    const { key, target } = event;
    const entry = this.#actions.get(key.replace("=", "+"));
    const typing = target.closest("textarea, select, input:not([type=range])");
    const pressing = key === " " && target.closest("button, summary");
    const shortcut = (event.ctrlKey || event.metaKey) && !event.getModifierState("AltGraph");
    // A stray key at the desk must not change a running performance.
    const shielded = entry?.steers && document.body.dataset.view === "desk";
    if (!entry || typing || pressing || shortcut || shielded) return;
    event.preventDefault();
    if (!event.repeat || entry.repeats) entry.action();
  }
}
