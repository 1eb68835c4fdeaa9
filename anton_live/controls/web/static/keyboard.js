// The player's keyboard: by touch, or on the middle rows of the computer's keys.

import { $, element, noteName, toast, write } from "./dom.js";
import { openSocket } from "./link.js";

const CODES = "KeyA KeyW KeyS KeyE KeyD KeyF KeyT KeyG KeyY KeyH KeyU KeyJ KeyK KeyO KeyL KeyP Semicolon Quote".split(" ");
const OCTAVE_CODES = { KeyZ: -12, KeyX: 12 };
const NAMES = "C C# D Eb E F F# G G# A Bb B".split(" ");
const KEYS = 25;
const FINGERS = 10;
const [LOWEST, HIGHEST] = [24, 84];
/** The server lets go of keys that it does not hear of again. */
const REMINDER_MS = 1000;

export class Keyboard {
  #node = $("#piano");
  #player = null;
  #first = 60;
  /** The pitch under each finger or computer key. */
  #held = new Map();
  #clock;
  #socket = null;
  /** The messages that wait for the socket to open. */
  #unsent = [];

  constructor(clock) {
    this.#clock = clock;
    const point = (event) => {
      const pitch = document.elementFromPoint(event.clientX, event.clientY)?.dataset.pitch;
      this.#hold(event, event.pointerId, pitch && Number(pitch));
    };
    this.#node.addEventListener("pointerdown", (event) => {
      event.preventDefault();
      point(event);
    });
    this.#node.addEventListener("pointermove", (event) => this.#held.has(event.pointerId) && point(event));
    this.#node.addEventListener("contextmenu", (event) => event.preventDefault());
    for (const type of ["pointerup", "pointercancel"]) addEventListener(type, (event) => this.#hold(event, event.pointerId));
    addEventListener("keydown", (event) => this.#press(event), { capture: true });
    addEventListener("keyup", (event) => this.#hold(event, event.code));
    addEventListener("blur", (event) => this.#letGo(event));
    $("#octave-down").onclick = () => this.#build(this.#first - 12);
    $("#octave-up").onclick = () => this.#build(this.#first + 12);
    setInterval(() => this.#held.size && this.#send(performance.now()), REMINDER_MS);
  }

  show({ player, voices }) {
    const seated = player && player.voice !== this.#player?.voice;
    this.#player = player;
    $("#player").hidden = !player;
    if (!player) return;
    this.#connect();
    if (seated) this.#build(player.voice === 1 ? 60 : player.voice === voices && voices > 2 ? 36 : 48);
    const good = player.good.map(({ name }) => noteName(name)).join(" ");
    const hint = player.counting_in ? "Counting in…" : good && `Good next: ${good}`;
    write($("#hint"), `You have voice ${player.voice}. ${hint}`);
    write($("#broken"), player.broken ? `${player.broken.rule}: ${player.broken.message}` : "");
    this.#light();
  }

  #build(first) {
    this.#first = Math.min(HIGHEST, Math.max(LOWEST, first));
    const keys = Array.from({ length: KEYS }, (_, index) => {
      const pitch = this.#first + index;
      const name = NAMES[pitch % 12];
      const full = noteName(name) + (Math.floor(pitch / 12) - 1);
      const letter = CODES[index]?.replace("Key", "").replace("Semicolon", ";").replace("Quote", "'") ?? "";
      const attributes = { class: name.length > 1 ? "black" : "white", "data-pitch": pitch, role: "button", "aria-label": full };
      return element("div", attributes, element("kbd", {}, letter), name === "C" ? full : "");
    });
    this.#node.replaceChildren(...keys);
    this.#light();
  }

  #light() {
    const held = new Set(this.#held.values());
    for (const key of this.#node.children) {
      const pitch = Number(key.dataset.pitch);
      key.classList.toggle("down", held.has(pitch) || pitch === this.#player?.pitch);
      key.classList.toggle("good", Boolean(this.#player?.good.some((note) => note.pitch === pitch)));
    }
  }

  /** While there is a player, these letters are notes and not commands. */
  #press(event) {
    const { code, target } = event;
    if (event.key === "Meta") this.#letGo(event); // Under Command, macOS reports no key's release.
    const typing = target.closest?.("textarea, select, input:not([type=range])") || document.body.dataset.view === "desk";
    const ours = CODES.includes(code) || code in OCTAVE_CODES;
    if (!this.#player || !ours || typing || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.repeat) return;
    if (code in OCTAVE_CODES) this.#build(this.#first + OCTAVE_CODES[code]);
    else {
      this.#hold(event, code); // Its last release may never have been reported.
      this.#hold(event, code, this.#first + CODES.indexOf(code));
    }
  }

  #letGo(event) {
    for (const finger of [...this.#held.keys()]) this.#hold(event, finger);
  }

  /** Puts a finger on a pitch, or with no pitch lifts it. */
  #hold({ timeStamp }, finger, pitch) {
    if (this.#held.get(finger) === pitch) return;
    if (!this.#held.has(finger) && this.#held.size >= FINGERS) return;
    if (pitch) this.#held.set(finger, pitch);
    else this.#held.delete(finger);
    this.#light();
    this.#send(timeStamp);
  }

  /** Each message has all that is down, and when by the performance's clock, however late it arrives. */
  #send(timeStamp) {
    const time = this.#clock.now - (performance.now() - timeStamp) / 1000;
    this.#unsent.push(JSON.stringify({ time, value: [...this.#held.values()] }));
    this.#connect();
    this.#flush();
  }

  #flush() {
    if (this.#socket.readyState !== WebSocket.OPEN) return;
    for (const message of this.#unsent.splice(0)) this.#socket.send(message);
  }

  #connect() {
    if (this.#socket) return;
    this.#socket = openSocket("page/keys");
    this.#socket.onopen = () => this.#flush();
    this.#socket.onclose = () => {
      this.#socket = null;
      if (this.#unsent.splice(0).length) toast("the keyboard has no link to the performance");
    };
  }

  /** For when the stream has had to join again: this socket may be dead too, and never say so. */
  renewLink() {
    if (this.#held.size || this.#socket?.readyState !== WebSocket.OPEN) return;
    this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
  }
}
