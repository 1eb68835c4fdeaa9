// Engraved lines of music, joined to their notes so that these can be marked and lit.

import { element, shape, voiceColour } from "./dom.js";

// In the units of Verovio's inner drawing, where staff lines lie 180 apart.
const HEAD_CENTRE = 130;
const INNER_UNITS = 10;
const LEFT_MARGIN = 300;
const SLACK = 0.001;

export class Engraving {
  #voices;
  #lit = [];
  #cursor = element("div", { class: "cursor" }, element("div"));

  /** `music` has the `voices` and `marks` that the lines were engraved from. */
  constructor(lines, music) {
    this.#voices = music.voices.map((notes, voice) =>
      notes.map(([pitch, start, length]) => ({ pitch, start, end: start + length, voice, heads: [] })),
    );
    this.lines = lines.map((line) => this.#adopt(line));
    this.#timeLines();
    for (const mark of music.marks) this.#mark(...mark);
  }

  get notes() {
    return this.#voices.flat();
  }

  /** The heads of a note, counted from 1 as findings count. */
  heads(voice, note) {
    return (this.#voices[voice - 1]?.[note - 1]?.heads ?? []).map((head) => head.node);
  }

  /** Lights what sounds at this position, and nothing if it is null. */
  light(position) {
    this.#voices.forEach((notes, voice) => {
      const sounds = (note) => note.start <= position && position < note.end;
      const note = position === null ? undefined : notes.find(sounds);
      if (note === this.#lit[voice]) return;
      for (const { node } of this.#lit[voice]?.heads ?? []) {
        node.classList.remove("sounding");
        node.querySelectorAll(".halo").forEach((halo) => halo.remove());
      }
      for (const { node, x, y } of note?.pitch == null ? [] : note.heads) {
        node.classList.add("sounding");
        node.prepend(...[400, 300, 210].map((r) => shape("circle", { class: "halo", cx: x, cy: y, r })));
      }
      this.#lit[voice] = note;
    });
  }

  /** Moves the cursor, and returns the line that it is in. */
  point(position) {
    const line = position === null ? null : this.lines.find((line) => position < line.end);
    if (!line) {
      this.#cursor.remove();
      return null;
    }
    const next = line.stops.findIndex(([time]) => time > position);
    const [[from, left], [to, right]] = [line.stops[Math.max(0, next - 1)], line.stops.at(next)];
    const x = to > from ? left + ((right - left) * (position - from)) / (to - from) : left;
    if (this.#cursor.parentNode !== line.node) line.node.append(this.#cursor);
    this.#cursor.firstChild.style.translate = `${(100 * (x + LEFT_MARGIN)) / INNER_UNITS / line.width}%`;
    return line;
  }

  #adopt({ svg, ...measures }) {
    const drawing = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
    const line = { ...measures, node: element("div", { class: "line" }, drawing), onsets: new Map() };
    for (const node of drawing.querySelectorAll("[data-id]")) {
      const [voice, number, tied] = node.dataset.id.match(/\d+/g);
      const note = this.#voices[voice - 1][number - 1];
      const [x, y] = node.querySelector("use")?.getAttribute("transform").match(/-?\d+/g) ?? [];
      if (x === undefined) continue;
      node.classList.add(voiceColour(note.voice));
      note.heads.push({ node, line, x: Number(x) + HEAD_CENTRE, y: Number(y) });
      if (!tied) line.onsets.set(note.start, Number(x) + HEAD_CENTRE);
    }
    return line;
  }

  /** Gives each line the times and places between which the cursor glides. */
  #timeLines() {
    let end = Math.max(...this.#voices.map((notes) => notes.at(-1)?.end ?? 0));
    for (const line of [...this.lines].reverse()) {
      const stops = [...line.onsets].sort(([a], [b]) => a - b);
      const right = line.width * INNER_UNITS - 1.5 * LEFT_MARGIN;
      line.end ??= end;
      end = line.start ??= stops[0]?.[0] ?? end;
      if (!(stops[0]?.[0] <= line.start)) stops.unshift([line.start, Math.min(1000, stops[0]?.[1] ?? right)]);
      line.stops = [...stops, [line.end, right]];
    }
  }

  #mark(kind, start, length, voice) {
    const notes = this.#voices[voice] ?? [];
    if (kind === "suspension") {
      const held = notes.find((note) => note.start <= start + SLACK && start + SLACK < note.end);
      for (const { node } of held?.heads ?? []) node.classList.add(kind);
    } else if (kind === "subject") {
      const within = (note) => note.start + SLACK >= start && note.start + SLACK < start + length;
      const heads = notes.filter(within).flatMap((note) => note.heads);
      for (const line of new Set(heads.map((head) => head.line))) {
        const points = heads.filter((head) => head.line === line).map(({ x, y }) => `${x},${y}`);
        const band = { class: "band", points: [points[0], ...points].join(" "), "stroke-width": 460 };
        line.node.querySelector(".page-margin").prepend(shape("polyline", band));
      }
    }
  }
}
