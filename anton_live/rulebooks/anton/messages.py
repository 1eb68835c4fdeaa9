"""Puts a broken rule into a sentence, and places it in the score."""

from collections.abc import Sequence
from typing import NamedTuple

from anton_live.engine.findings import Finding, listed
from anton_live.music.score import Score
from anton_live.music.spelling import key_name, note_name
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.passages import Cell, Kind, Passage

_SENTENCES = {
    "outside-mode": "{Voice} has {first}, which is not in {key}.",
    "bad-interval": "{Voice} moves from {first} to {last}, {distance}; a voice may only step, "
    "or leap a third, fourth, fifth or octave.",
    "range": "{Voice} reaches from {low} to {high}, which is more than two octaves.",
    "rest": "{Voice} falls silent, but in this style every voice sings every note.",
    "minor-direction": "{Voice} goes from {first} to {last}, but in minor a line rises through "
    "the raised sixth and seventh and falls through the lowered ones.",
    "minor-leap": "{Voice} goes from {first} to {last}, but in minor the third may not be next "
    "to the raised sixth or seventh.",
    "minor-leading-note": "{Voice} goes from the leading note {first} to {last}, not to {final}.",
    "repeated-note": "The melody stays on {first}, but it must move at every note.",
    "last-interval": "The melody leaps from {first} to its last note, {last}; it should step.",
    "octave-leap": "The melody leaps an octave from {first}, but may do so only from {final}.",
    "leaps-cancel": "The melody leaps and then leaps straight back: {notes}.",
    "contour": "The melody's lowest note, {low}, and its highest, {high}, do not make a third, "
    "fourth, fifth or octave.",
    "tritone": "The melody outlines a tritone from {first} to {last}: {notes}.",
    "impulse": "The melody keeps going the same way through {notes}; after a leap or three "
    "steps it should turn round.",
    "skipped-note": "The melody reaches from {low} to {high} but never has {skipped}.",
    "repeated-pattern": "The melody's two moves {head3} come again soon after, as {tail3}.",
    "repeated-notes": "The melody's {head2} comes again {apart} notes later.",
    "split-melody": "The melody zigzags through {notes}, which sounds like two separate lines.",
    "dissonance": "{Voices} sound {together}, {gap}, which is a dissonance.",
    "minor-clash": "{Voices} sound {together}, so the raised seventh clashes with the minor "
    "third or sixth.",
    "doubled-seventh": "{Voices} are both on the mode's seventh: {together}.",
    "successive-fifths": "{Voices} sound two fifths running: {together}.",
    "successive-octaves": "{Voices} sound two octaves running: {together}.",
    "leaps-to-octave": "{Voices} both leap to the same note name: {together}.",
    "parallel-leaps": "{Voices} make the same leap together: {together}.",
    "similar-leap": "{Voices} move the same way while one of them leaps: {together}.",
    "spacing": "{Voices} are more than a major tenth apart: {together}.",
    "crossing": "{Voices} cross: the upper one has {first}, below the other's {lower}.",
    "second-unison": "{Voices} meet on {first}, and they have already shared a note.",
    "same-interval": "{Voices} keep one interval for four notes: {together}.",
    "doubled-third": "{Voices} both have the chord's third: {together}.",
    "six-four": "The chord {chord} has its fifth in the bass, and the next, {next_chord}, is not "
    "the chord in root position that resolves it.",
    "final-chord": "The last chord, {chord}, is not the tonic chord of {key}.",
    "final-chord-position": "The last chord, {chord}, is not a tonic, subdominant or dominant "
    "chord with its root in the bass.",
    "opening": "{Voice} starts on {first}; it should start on {openings}.",
    "ending": "{Voice} ends on {first}; it should end on the final, {final}.",
    "early-triplet": "{first} comes from dividing a triplet again.",
    "sudden-speed-change": "The pace changes too suddenly from {first} to {last}: one lasts a "
    "beat or more, and the other divides its beat twice.",
    "fast-leap": "{Voice} leaps from the quick note {first} to {last}; a quick note should step.",
    "fast-extreme": "{Voice} hurries over {first}, which is its highest or lowest note.",
    "fast-ending": "{first} is too quick for the ending, which should slow down to a whole beat.",
    "off-tree": "{first} neither lasts whole beats nor comes from dividing a beat by two or "
    "three, once or twice.",
}
_INTERVALS = (
    *("a unison", "a semitone", "a whole tone", "a minor third", "a major third", "a fourth"),
    *("a tritone", "a fifth", "a minor sixth", "a major sixth", "a minor seventh"),
    "a major seventh",
)
ABOUT_EXTREMES = ("range", "contour", "skipped-note")
ABOUT_CHORDS = ("six-four", "final-chord", "final-chord-position")
_ECHOES = {"repeated-pattern": 3, "repeated-notes": 2}


class Breach(NamedTuple):
    """An error as the encoding derives it. Voices count from 1."""

    first: int
    voices: tuple[int, ...]
    rule: str
    last: int
    notes: tuple[int, ...] = ()
    """The notes that were skipped, or those that the voice may open on."""


def finding(breach: Breach, passage: Passage, score: Score, explanation: str) -> Finding:
    words = _Words(breach, passage, score)
    voice, position = breach.voices[0], words.place()
    sentence = _SENTENCES.get(breach.rule)
    if sentence:
        message = sentence.format_map(words)
    else:
        message = f"{words['Voices']}, at {words['together']}: {explanation}"
    voices = range(1, passage.setup.voices + 1) if breach.rule in ABOUT_CHORDS else breach.voices
    involved = dict.fromkeys((v, words.cell(v, t).number) for v in voices for t in words.involved())
    bar = score.bar_at(passage.column(position).start)
    return Finding(
        breach.rule, voice, words.cell(voice, position).number, bar, message, tuple(involved)
    )


def voice_name(voice: int) -> str:
    return "the melody" if voice == 1 else f"voice {voice}"


class _Words:
    """The parts of the sentences, each worked out only when a sentence has it."""

    def __init__(self, breach: Breach, passage: Passage, score: Score) -> None:
        self._breach, self._passage, self._key = breach, passage, score.key
        self._voice = breach.voices[0]
        self._span = range(breach.first, breach.last + 1)

    def cell(self, voice: int, position: int) -> Cell:
        return self._passage.column(position).cells[voice - 1]

    def place(self) -> int:
        """An error about the whole phrase happens where the second extreme is reached."""
        breach = self._breach
        if breach.rule == "skipped-note" and breach.notes:
            skipped = breach.notes[0] - FINAL + self._passage.head.final
            pitches = self._pitches()
            for position, pitch in pitches.items():
                if (pitch - skipped) * (pitches.get(position + 1, pitch) - skipped) < 0:
                    return position
        return max(self._extremes()) if breach.rule in ABOUT_EXTREMES else breach.first

    def involved(self) -> Sequence[int]:
        if self._breach.rule == "skipped-note":
            return self.place(), self.place() + 1
        if echo := _ECHOES.get(self._breach.rule):
            return (*self._span[:echo], *self._span[-echo:])
        return self._extremes() if self._breach.rule in ABOUT_EXTREMES else self._span

    def __getitem__(self, word: str) -> str:
        breach, head, voice, span = self._breach, self._passage.head, self._voice, self._span
        match word:
            case "Voice" | "Voices":
                if len(breach.voices) > 1:
                    return f"Voices {listed([str(each) for each in breach.voices])}"
                return voice_name(voice).capitalize()
            case "first" | "last":
                return self._names(voice, [span[0 if word == "first" else -1]])
            case "lower":
                return self._names(breach.voices[-1], span)
            case "notes":
                return self._names(voice, span)
            case "head2" | "head3":
                return self._names(voice, span[: int(word[-1])])
            case "tail3":
                return self._names(voice, span[-3:])
            case "apart":
                return str(len(span) - 2)
            case "low" | "high":
                return self._names(voice, [self._extremes()[word == "high"]])
            case "together":
                return ", then ".join(
                    " over ".join(self._names(each, [time]) for each in breach.voices)
                    for time in span
                )
            case "chord" | "next_chord":
                time, upwards = span[word != "chord"], range(self._passage.setup.voices, 0, -1)
                return " ".join(self._names(each, [time]) for each in upwards)
            case "distance" | "gap":
                return _interval(self.cell(voice, span[0]), self.cell(breach.voices[-1], span[-1]))
            case "skipped" | "openings":
                names = [self._name(note - FINAL + head.final) for note in breach.notes]
                return listed(names, "or") or "some note between them"
            case "final":
                return key_name(head.mode, head.final, self._key)
            case "key":
                mode = head.mode if head.mode in ("major", "minor") else head.mode.capitalize()
                return f"{self['final']} {mode}"
        raise KeyError(word)

    def _name(self, pitch: int, hint: str | None = None) -> str:
        return note_name(pitch, self._passage.head.mode, self._passage.head.final, self._key, hint)

    def _names(self, voice: int, positions: Sequence[int]) -> str:
        return " ".join(
            self._name(cell.note.pitch, cell.note.spelling)
            if cell.note
            else ("?" if cell.kind is Kind.BLANK else "a rest")
            for cell in (self.cell(voice, position) for position in positions)
        )

    def _pitches(self) -> dict[int, int]:
        notes = (column.cells[self._voice - 1].note for column in self._passage.columns)
        return {position: note.pitch for position, note in enumerate(notes, 1) if note}

    def _extremes(self) -> tuple[int, int]:
        """Where the lowest and the highest note first come."""
        pitches = self._pitches() or {1: 0}
        return min(pitches, key=pitches.__getitem__), max(pitches, key=pitches.__getitem__)


def _interval(one: Cell, other: Cell) -> str:
    if not (one.note and other.note):
        return "whatever the blank is"
    octaves, rest = divmod(abs(one.note.pitch - other.note.pitch), 12)
    wide = {0: "", 1: "an octave"}.get(octaves, f"{octaves} octaves")
    return " and ".join(filter(None, (wide, _INTERVALS[rest] if rest or not wide else "")))
