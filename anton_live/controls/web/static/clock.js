// The performance's clock and place, as seen from here.

const SAMPLES = 20;

export class Clock {
  #offsets = [];
  #offset = 0;
  #sound = null;

  /** The message that travelled fastest tells the time best. */
  follow(sound) {
    this.#offsets = [...this.#offsets.slice(1 - SAMPLES), sound.time - performance.now() / 1000];
    this.#offset = Math.max(...this.#offsets);
    this.#sound = sound;
  }

  /** Stands still until it hears from a server again. */
  freeze() {
    if (this.#sound) this.#sound = { ...this.#sound, position: this.position, halt: this.position };
    this.#offsets = [];
  }

  get now() {
    return performance.now() / 1000 + this.#offset;
  }

  /** In quarter notes. */
  get position() {
    if (!this.#sound) return 0;
    const { position, passed, tempo, halt } = this.#sound;
    return Math.min(halt, position + (Math.max(0, this.now - passed) * tempo) / 60);
  }

  get running() {
    return this.#sound !== null && this.position < this.#sound.halt;
  }
}
