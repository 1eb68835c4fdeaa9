// The score that follows the music: the sounding line on top, and what is coming below it.

import { element, noteName } from "./dom.js";
import { Engraving } from "./engraving.js";
import { request } from "./link.js";

// Heights are in the engraver's units, where a staff is 72 high.
const STAFF_ROOM = 176;
const LINE_ROOM = 90;
const SMALLEST_SCALE = 0.33;
const NARROWEST = 900;
const WIDEST = 6000;
const RETRY_MS = 1000;
/** A browser has six connections to a server, and slow engravings must leave some for commands. */
const MOST_ASKED = 2;

export class Score {
  #node;
  #clock;
  #phrases = [];
  /** By the phrase's start. One that is out of date stays up until its successor is engraved. */
  #shown = new Map();
  #asked = new Set();
  #current;
  #active = false;

  constructor(node, clock) {
    this.#clock = clock;
    this.#node = node;
    let timer;
    new ResizeObserver(() => {
      this.#place();
      clearTimeout(timer);
      timer = setTimeout(() => this.#update(), 200);
    }).observe(node);
  }

  /** Nothing is engraved while another view is up. */
  set active(active) {
    this.#active = active;
    this.#update();
  }

  show(phrases) {
    this.#phrases = phrases;
    for (const [start, { engraving }] of this.#shown) {
      if (phrases.some((phrase) => phrase.start === start)) continue;
      for (const line of engraving.lines) line.node.remove();
      this.#shown.delete(start);
    }
    this.#place();
    this.#update();
  }

  draw(position, running) {
    let current;
    for (const { phrase, engraving } of this.#shown.values()) {
      const own = phrase.start <= position && position < phrase.end ? position - phrase.origin : null;
      engraving.light(running ? own : null);
      current = engraving.point(own) ?? current;
    }
    if (current && current !== this.#current) {
      this.#current = current;
      this.#place();
    }
  }

  /** As wide a line as lets two stand in the view. */
  #widthFor(phrase) {
    const { clientWidth, clientHeight } = this.#node;
    const room = STAFF_ROOM * Math.max(2.5, phrase.voices.length) + LINE_ROOM;
    const scale = Math.max(SMALLEST_SCALE, clientHeight / 2 / room);
    return Math.min(WIDEST, Math.max(NARROWEST, 100 * Math.ceil(clientWidth / scale / 100)));
  }

  #addressOf(phrase) {
    return `page/engraving/${phrase.id}?width=${this.#widthFor(phrase)}`;
  }

  #update() {
    for (const phrase of this.#active ? this.#phrases : []) {
      if (phrase.end <= this.#clock.position && phrase !== this.#phrases.at(-1)) continue;
      if (this.#asked.size >= MOST_ASKED) return;
      const address = this.#addressOf(phrase);
      if (this.#shown.get(phrase.start)?.address !== address && !this.#asked.has(address)) {
        this.#engrave(address);
      }
    }
  }

  async #engrave(address) {
    this.#asked.add(address);
    const lines = await request(address)
      .then((response) => response.json())
      .catch(() => new Promise((resolve) => setTimeout(resolve, RETRY_MS)));
    this.#asked.delete(address);
    if (lines) this.#adopt(address, lines);
    this.#update();
  }

  #adopt(address, lines) {
    const wanted = this.#phrases.find((other) => this.#addressOf(other) === address);
    if (!wanted) return;

    const engraving = new Engraving(lines, wanted);
    engraving.lines.forEach((line, index) => {
      line.phrase = wanted;
      line.node.prepend(caption(wanted, line, index));
      line.node.dataset.phrase = wanted.id;
    });
    for (const note of engraving.notes) {
      if (!wanted.fresh.has(`${note.voice} ${note.pitch} ${note.start}`)) continue;
      for (const { node } of note.heads) node.classList.add("fresh");
    }
    const old = this.#shown.get(wanted.start)?.engraving.lines ?? [];
    if (old.includes(this.#current)) {
      const { start } = this.#current;
      this.#current = engraving.lines.find((line) => start < line.end) ?? engraving.lines.at(-1);
    }
    for (const line of old) line.node.remove();
    this.#shown.set(wanted.start, { phrase: wanted, engraving, address });
    this.#place();
  }

  #place() {
    const shown = [...this.#shown.values()].sort((a, b) => a.phrase.start - b.phrase.start);
    const lines = shown.flatMap(({ engraving }) => engraving.lines);
    const { clientWidth, clientHeight } = this.#node;
    const fontSize = Math.max(12, Math.min(clientHeight / 48, clientWidth / 40));
    // A line shrinks on a low screen, and while it waits to be engraved for a narrower one.
    const widthOf = ({ width, height, phrase }) =>
      width * Math.min(clientWidth / Math.max(width, this.#widthFor(phrase)), (clientHeight - 2 * fontSize) / height);
    const heights = lines.map((line) => (widthOf(line) * line.height) / line.width + 2.4 * fontSize);
    const current = Math.max(0, lines.indexOf(this.#current));
    let top = -heights.slice(0, current).reduce((sum, height) => sum + height, 0);
    this.#node.style.fontSize = `${fontSize}px`;
    lines.forEach((line, index) => {
      line.node.style.width = `${widthOf(line)}px`;
      line.node.style.translate = `0 ${Math.round(top)}px`;
      line.node.classList.toggle("past", index < current);
      line.node.classList.toggle("current", index === current);
      if (!line.node.isConnected) this.#node.append(line.node);
      top += heights[index];
    });
  }
}

function caption(phrase, line, index) {
  const barLength = (phrase.end - phrase.start) / phrase.bars;
  const bar = phrase.bar + Math.round((phrase.origin + line.start - phrase.start) / barLength);
  const about = [`${noteName(phrase.key)} ${phrase.mode}`, phrase.texture];
  if (phrase.species) about.push(`species ${phrase.species}`);
  const text = index ? "" : about.filter(Boolean).join(" · ");
  return element("p", { class: "caption" }, element("b", {}, String(bar)), text);
}
