// Finds the notes that a command has put in place of others.

function placed(phrase, voice, [pitch, start]) {
  return `${voice} ${pitch} ${(phrase.origin + start).toFixed(2)}`;
}

/** Gives each phrase `fresh`, the set of its new notes as "voice pitch start", and `came`. */
export function compared(phrases, before) {
  const known = new Set(
    before.flatMap((phrase) =>
      phrase.voices.flatMap((notes, voice) => notes.map((note) => placed(phrase, voice, note))),
    ),
  );
  const [first, last] = [before[0]?.start ?? 0, before.at(-1)?.end ?? 0];
  return phrases.map((phrase) => {
    const same = before.find(({ id, start }) => id === phrase.id && start === phrase.start);
    if (same) return same;
    const fresh = new Set();
    phrase.voices.forEach((notes, voice) => {
      for (const note of notes) {
        const start = phrase.origin + note[1];
        const replaces = start >= Math.max(first, phrase.start) && start < last;
        if (replaces && !known.has(placed(phrase, voice, note))) fresh.add(`${voice} ${note[0]} ${note[1]}`);
      }
    });
    return { ...phrase, fresh, came: performance.now() };
  });
}
