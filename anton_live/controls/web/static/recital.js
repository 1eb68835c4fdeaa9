// Plays a piece from the desk, with a cursor running through its score.

import { Synth } from "./synth.js";

const HORIZON_SECONDS = 4;

export class Recital {
  #synth = new Synth();
  #engraving;
  #timer;
  #frame;

  /** `tempos` holds [position, tempo] pairs, the first at 0. */
  constructor({ voices, tempos }, engraving, patch, onEnd) {
    const anchors = [];
    for (const [position, tempo] of tempos) {
      anchors.push({ position, tempo, seconds: anchors.length ? secondsAt(anchors, position) : 0 });
    }
    const tones = voices
      .flatMap((notes, voice) => {
        const pan = voices.length > 1 ? 0.25 + (0.5 * voice) / (voices.length - 1) : 0.5;
        return notes.map(([pitch, start, length], index) => {
          const end = start + length - Math.min(length, 1) / 12;
          return [`${voice} ${index}`, pitch, 80, secondsAt(anchors, start), secondsAt(anchors, end), pan];
        });
      })
      .filter(([, pitch]) => pitch !== null);
    const last = tones.reduce((latest, tone) => Math.max(latest, tone[4]), 0);
    const begun = performance.now() + 400;
    const now = () => (performance.now() - begun) / 1000;

    const supply = () => {
      const time = now();
      if (time > last + 1.5) return onEnd();
      this.#synth.play(tones.filter(([, , , start, end]) => end > time && start < time + HORIZON_SECONDS), time);
    };
    let line;
    const follow = () => {
      const time = Math.max(0, now());
      const { position, tempo, seconds } = anchors.findLast((anchor) => anchor.seconds <= time);
      const reached = position + ((time - seconds) * tempo) / 60;
      engraving.light(reached);
      if (line !== (line = engraving.point(reached))) line?.node.scrollIntoView({ block: "nearest", behavior: "smooth" });
      this.#frame = requestAnimationFrame(follow);
    };
    this.#engraving = engraving;
    this.#synth.patch = patch;
    this.#synth.voices = voices.length;
    this.#timer = setInterval(supply, 200);
    supply();
    follow();
  }

  stop() {
    clearInterval(this.#timer);
    cancelAnimationFrame(this.#frame);
    this.#engraving.light(null);
    this.#engraving.point(null);
    this.#synth.close();
  }
}

function secondsAt(anchors, at) {
  const { position, tempo, seconds } = anchors.findLast((anchor) => anchor.position <= at);
  return seconds + ((at - position) * 60) / tempo;
}
