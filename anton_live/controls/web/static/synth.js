// Plays tones through Web Audio. Each has its end from the start, so none can hang.

const LATEST_SECONDS = 0.25;
const LEVEL = 0.17;

/** Harmonics, and the seconds that a tone takes to speak, to die away and to let go. */
const INSTRUMENTS = {
  organ: { harmonics: [1, 0.55, 0.3, 0.26, 0.06, 0.11, 0.02, 0.08], attack: 0.012, release: 0.035 },
  recorders: { harmonics: [1, 0.06, 0.2, 0.03, 0.04], attack: 0.015, release: 0.03 },
  viols: { harmonics: [1, 0.7, 0.55, 0.3, 0.3, 0.18, 0.14, 0.09, 0.06, 0.04], attack: 0.04, release: 0.06 },
  voices: { harmonics: [1, 0.6, 0.4, 0.1, 0.05, 0.02, 0.03, 0.04, 0.02], attack: 0.045, release: 0.07 },
  lute: { harmonics: [1, 0.7, 0.4, 0.25, 0.12, 0.05, 0.06, 0.03], attack: 0.002, decay: 0.8, release: 0.08 },
};
Object.assign(INSTRUMENTS, { choir: INSTRUMENTS.voices, strings: INSTRUMENTS.viols, harpsichord: INSTRUMENTS.lute });

export class Synth {
  patch = "organ";
  /** Beyond four, each is softer, so that the whole stays as loud. */
  voices = 4;
  #context;
  #master;
  #waves = new Map();
  #tones = new Map();
  #shift = null;

  /** Browsers make sound only if the context comes from a click or a key. */
  constructor(context = new AudioContext()) {
    this.#context = context;
    this.#master = new GainNode(context);
    const limiter = new DynamicsCompressorNode(context, { threshold: -9, knee: 6, ratio: 12 });
    const room = new ConvolverNode(context, { buffer: roomResponse(context) });
    this.#master.connect(limiter).connect(context.destination);
    this.#master.connect(room).connect(new GainNode(context, { gain: 0.6 })).connect(limiter);
    // Or an iPhone's ring switch would silence it.
    if (navigator.audioSession) navigator.audioSession.type = "playback";
  }

  /** Replaces all that was due. Tones are [id, pitch, velocity, start, end, pan] on `now`'s clock. */
  play(tones, now, volume = 1) {
    const context = this.#context;
    const time = context.currentTime;
    if (context.state !== "running" && context instanceof AudioContext) context.resume();
    // The context's time moves in steps, so only a real drift moves the tones.
    if (this.#shift === null || Math.abs(time - now - this.#shift) > 0.06) this.#shift = time - now;
    this.#master.gain.setTargetAtTime(volume ** 2, time, 0.03);

    const earlier = this.#tones;
    this.#tones = new Map();
    for (const [id, pitch, velocity, from, until, pan] of tones) {
      const [start, end] = [from + this.#shift, until + this.#shift];
      let tone = earlier.get(id);
      const waits = tone && tone.start > time + 0.02;
      if (waits && (Math.abs(tone.start - start) > 0.002 || tone.patch !== this.patch)) tone = null;
      else earlier.delete(id);
      if (!tone && start > time - LATEST_SECONDS && end > time) {
        tone = this.#strike(pitch, velocity, Math.max(start, time), pan);
      }
      if (tone) this.#tones.set(id, this.#release(tone, end));
    }
    for (const tone of earlier.values()) this.#release(tone, time);
  }

  close() {
    this.#master.gain.setTargetAtTime(0, this.#context.currentTime, 0.02);
    setTimeout(() => this.#context.close(), 200);
  }

  #strike(pitch, velocity, start, pan) {
    const context = this.#context;
    const instrument = INSTRUMENTS[this.patch] ?? INSTRUMENTS.organ;
    if (!this.#waves.has(instrument)) {
      this.#waves.set(instrument, new PeriodicWave(context, { imag: [0, ...instrument.harmonics] }));
    }
    const frequency = 440 * 2 ** ((pitch - 69) / 12);
    const source = new OscillatorNode(context, { frequency, periodicWave: this.#waves.get(instrument) });
    const [envelope, gate] = [new GainNode(context, { gain: 0 }), new GainNode(context)];
    const place = new StereoPannerNode(context, { pan: 2 * pan - 1 });
    const level = LEVEL * Math.sqrt(4 / Math.max(4, this.voices));
    envelope.gain.setTargetAtTime(level * (0.4 + velocity / 127), start, instrument.attack);
    if (instrument.decay) envelope.gain.setTargetAtTime(0, start + 0.02, instrument.decay);
    source.connect(envelope).connect(gate).connect(place).connect(this.#master);
    source.onended = () => place.disconnect();
    source.start(start);
    return { source, gate, instrument, patch: this.patch, start, end: Infinity };
  }

  #release(tone, end) {
    const time = this.#context.currentTime;
    if (tone.end <= time || tone.end === end) return tone;
    tone.end = Math.max(end, time);
    tone.gate.gain.cancelScheduledValues(time);
    tone.gate.gain.setTargetAtTime(0, tone.end, tone.instrument.release);
    tone.source.stop(tone.end + (tone.end <= tone.start ? 0 : 8 * tone.instrument.release));
    return tone;
  }
}

/** A small church: noise that darkens as it dies away. */
function roomResponse(context) {
  const { sampleRate } = context;
  const buffer = new AudioBuffer({ numberOfChannels: 2, length: 2.2 * sampleRate, sampleRate });
  for (const channel of [0, 1]) {
    const samples = buffer.getChannelData(channel);
    let smoothed = 0;
    for (let index = Math.round(0.02 * sampleRate); index < samples.length; index++) {
      const age = index / samples.length;
      smoothed += (2 * Math.random() - 1 - smoothed) * (0.5 - 0.42 * age);
      samples[index] = smoothed * Math.exp(-6.5 * age);
    }
  }
  return buffer;
}
