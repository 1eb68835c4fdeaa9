// The piano roll: the music flows from the right through a line at which it sounds.

import { noteName, voiceColour } from "./dom.js";

const FRESH_MS = 3000;
const NOW_AT = 0.25;
const FEWEST_SEMITONES = 24;

export class Roll {
  #canvas;
  #pen;
  #colours;
  #phrases = [];
  #wanted = [48, 72];
  #range = null;

  constructor(canvas) {
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    this.#colours = (name) => style.getPropertyValue(`--${name}`);
  }

  show(phrases) {
    this.#phrases = phrases;
    const pitches = phrases.flatMap((phrase) => phrase.voices.flat().map(([pitch]) => pitch));
    if (!pitches.length) return;
    const [low, high] = [Math.min(...pitches), Math.max(...pitches)];
    const margin = Math.max(2, (FEWEST_SEMITONES - high + low) / 2);
    this.#wanted = [low - margin - 1, high + margin + 1];
    this.#range ??= this.#wanted;
  }

  draw(position, running) {
    const canvas = this.#canvas;
    const pen = this.#pen;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const pixels = [width, height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== pixels[0] || canvas.height !== pixels[1]) [canvas.width, canvas.height] = pixels;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    if (!this.#range) return;

    this.#range = this.#range.map((edge, index) => edge + (this.#wanted[index] - edge) * 0.04);
    const [low, high] = this.#range;
    const quarter = width / Math.min(64, Math.max(32, width / 22));
    const view = {
      width,
      height,
      position,
      running,
      row: height / (high - low),
      x: (time) => width * NOW_AT + (time - position) * quarter,
      y: (pitch) => (height * (high - pitch)) / (high - low),
    };
    pen.font = `italic ${Math.max(12, Math.min(height / 44, width / 40))}px ${this.#colours("serif")}`;
    for (const phrase of this.#phrases) this.#grid(phrase, view);
    for (const phrase of this.#phrases) this.#notes(phrase, view);
    for (const phrase of this.#phrases) this.#marks(phrase, view);
    this.#paint("gold", 0.5).fillRect(width * NOW_AT - 1, 0, 2, height);
  }

  #paint(colour, opacity) {
    this.#pen.fillStyle = this.#pen.strokeStyle = this.#pen.shadowColor = this.#colours(colour);
    this.#pen.globalAlpha = opacity;
    return this.#pen;
  }

  /** Bar lines, and a band wherever the mode's final lies. */
  #grid(phrase, { x, y, row, height }) {
    const [left, right] = [x(phrase.start), x(phrase.end)];
    for (let pitch = phrase.final % 12; pitch < 128; pitch += 12) {
      this.#paint("ink", 0.05).fillRect(left, y(pitch) - row / 2, right - left, row);
    }
    for (let bar = 0; bar < phrase.bars; bar++) {
      const at = left + ((right - left) * bar) / phrase.bars;
      this.#paint("ink", bar ? 0.07 : 0.25).fillRect(at, 0, 1, height);
    }
    const pen = this.#paint("faint", 1);
    const caption = `${phrase.bar}   ${noteName(phrase.key)} ${phrase.mode}`;
    pen.textBaseline = "top";
    pen.fillText(pen.measureText(caption).width + 12 < right - left ? caption : phrase.bar, left + 6, 2);
  }

  #notes(phrase, view) {
    const newness = 1 - (performance.now() - phrase.came) / FRESH_MS;
    phrase.voices.forEach((notes, voice) => {
      this.#thread(phrase, notes, voice, view);
      for (const [pitch, offset, length] of notes) {
        const start = phrase.origin + offset;
        const end = start + length;
        // A note that is held over the seam belongs to the phrase in which it began.
        if (start < phrase.start || view.x(end) < 0 || view.x(start) > view.width) continue;
        const sounds = view.running && start <= view.position && view.position < end;
        const pen = this.#paint(voiceColour(voice), sounds ? 1 : end <= view.position ? 0.3 : 0.62);
        pen.shadowBlur = sounds ? 2 * view.row : 0;
        this.#capsule(view, pitch, start, end, 0).fill();
        pen.shadowBlur = 0;
        if (newness > 0 && phrase.fresh.has(`${voice} ${pitch} ${offset}`)) this.#paint("ink", newness).fill();
      }
    });
  }

  /** Joins each note to the next, so that the eye can follow a voice. */
  #thread({ origin }, notes, voice, { x, y }) {
    const pen = this.#paint(voiceColour(voice), 0.28);
    pen.lineWidth = 1;
    pen.beginPath();
    notes.slice(1).forEach(([pitch, start], index) => {
      const [before, from, length] = notes[index];
      if (start > from + length + 0.001) return;
      pen.moveTo(x(origin + start) - 2, y(before));
      pen.lineTo(x(origin + start) + 2, y(pitch));
    });
    pen.stroke();
  }

  #capsule({ x, y, row }, pitch, start, end, grown) {
    const thickness = Math.min(row * 0.8, 22) + 2 * grown;
    const length = Math.max(2, x(end) - x(start) - 2) + 2 * grown;
    this.#pen.beginPath();
    this.#pen.roundRect(x(start) + 1 - grown, y(pitch) - thickness / 2, length, thickness, thickness / 2);
    return this.#pen;
  }

  #marks(phrase, view) {
    this.#pen.textBaseline = "bottom";
    this.#pen.lineWidth = 1.5;
    for (const [kind, start, length, voice, text] of phrase.marks) {
      const at = view.x(phrase.origin + start);
      if (kind === "cadence") {
        const label = /^[A-G]/.test(text) ? `cadence on ${text}` : `${text} cadence`;
        this.#paint("gold", 0.9).fillText(text.includes("cadence") ? text : label, at + 4, view.height - 2);
      }
      if (kind !== "subject" && kind !== "suspension") continue;
      const end = start + (kind === "subject" ? length : 0.002);
      const notes = (phrase.voices[voice] ?? []).filter(([, from, lasts]) => from + 0.001 < end && from + lasts > start + 0.001);
      const pen = this.#paint(kind, 0.9);
      for (const [pitch, from, lasts] of notes) {
        this.#capsule(view, pitch, phrase.origin + from, phrase.origin + from + lasts, 2).stroke();
      }
      if (notes.length) pen.fillText(text || kind, at, view.y(notes[0][0]) - Math.min(view.row, 22) * 0.4 - 4);
    }
  }
}
