"""Scores for the tests of the writers: typed by hand, awkward on purpose, or drawn at random."""

from fractions import Fraction

from hypothesis import strategies as st

from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pitch import parse_pitch
from anton_live.music.score import Blank, Mark, Note, PhraseHead, Score

METERS = [Meter.parse(text) for text in ("2/2", "3/4", "4/4", "3/8", "6/8", "9/8", "12/8", "3/2")]
AWKWARD_TITLE = 'Ky"rie\\ #(exit 3) <b>&amp; </CsoundSynthesizer> %{ é\n#script\x1b'


def line(text):
    """`D4:2 r:1 F4:1/3`. A length lasts until the next one, and the first is 1."""
    notes, at, length = [], Fraction(0), Fraction(1)
    for word in text.split():
        name, _, given = word.partition(":")
        length = Fraction(given) if given else length
        if name != "r":
            notes.append(Note(parse_pitch(name), at, length))
        at += length
    return tuple(notes)


def piece(*lines, mode="dorian", final=62, meter="4/4", **fields):
    return Score(tuple(map(line, lines)), mode, final, Meter.parse(meter), **fields)


def sounds(score):
    return [[note[:3] for note in voice] for voice in score.voices]


def everything():
    """Changes of key, metre, tempo and voices, a short bar, tuplets, a breve, marks and a blank."""
    return piece(
        "r:2 A4:3 G4:1 F4:1/2 G4 A4 Bb4 A4:1 D5:2 C#5:1 C#5:3/2 B4:1/2 D5:4"
        " D5:1/3 C5 Bb4 A4:2/3 G4:1/3 F#4:1/9 G4 A4 Bb4:1/3 A4 G4:2"
        " G4:3/4 A4 Bb4:3/8 C5 D5 Eb5 D5:1/4 C5 Bb4:1 A4:3/2 B4:8 C#5:4/3 D#5 E5 B4:4",
        "D4:4 D4:2 F4 E4:4 F#4:2 r:4 r:4 r:6 r:2 G#4:8 F#4:4",
        "r:4 D3:3 E3:1 A3:4 D3:2 r:2 G3:3 D3:2 r:3/2 G2:3/2 r:3 E3:8 B2:8",
        meter="2/2",
        tempo=120,
        rules="palestrina",
        seed=7,
        title=AWKWARD_TITLE,
        phrases=(
            PhraseHead(Fraction(0), "dorian", 62, details={"texture": "imitative"}),
            PhraseHead(Fraction(18), "minor", 67, True, voices=2, meter=Meter(3, 4)),
            PhraseHead(Fraction(23), "minor", 67, meter=Meter(6, 8), cut=True),
            PhraseHead(Fraction(29), "major", 64, meter=Meter(4, 2)),
        ),
        marks=(
            Mark("subject", Fraction(2), Fraction(6), 0),
            Mark("suspension", Fraction(10), Fraction(1), 0, "7-6"),
            Mark("cadence", Fraction(14), text="D"),
            Mark("chord", Fraction(20), text=AWKWARD_TITLE[:12]),
        ),
        blanks=(Blank(1, Fraction(18), Fraction(2)),),
        tempo_changes=((Fraction(18), 90), (Fraction(30), 132.5)),
        details={"species": 5},
    )


@st.composite
def farey_lengths(draw, meter):
    """Whole bars of a partition tree: beats held, or divided in two or three up to twice."""

    def divided(length, depth):
        parts = draw(st.sampled_from((1, 1, 2, 3))) if depth else 1
        if parts == 1:
            return [length]
        return [leaf for _ in range(parts) for leaf in divided(length / parts, depth - 1)]

    beats = draw(st.integers(1, 3)) * int(meter.bar / meter.beat)
    return [leaf for _ in range(beats) for leaf in divided(meter.beat, 2)]


@st.composite
def voices(draw, lengths, pitches, free):
    """In a free voice some notes are tied on to the one before, and some are rests."""
    notes, at = [], Fraction(0)
    for length in lengths:
        kind = draw(st.sampled_from(("note", "note", "tie", "rest"))) if free and notes else "note"
        if kind == "tie" and notes[-1].end == at:
            notes[-1] = notes[-1]._replace(length=notes[-1].length + length)
        elif kind != "rest":
            notes.append(Note(draw(pitches), at, length))
        at += length
    return tuple(notes)


@st.composite
def scores(draw, free=True):
    """With `free` off, all voices share one rhythm, as under the anton rules."""
    meter, final = draw(st.sampled_from(METERS)), draw(st.integers(56, 67))
    shared = draw(farey_lengths(meter))
    pitches = st.integers(final - 20, final + 20)
    lines = [
        draw(voices(draw(farey_lengths(meter)) if free else shared, pitches, free))
        for _ in range(draw(st.integers(1, 4)))
    ]
    return Score(
        voices=tuple(lines),
        mode=draw(st.sampled_from(list(MODES))),
        final=final,
        meter=meter,
        tempo=draw(st.integers(20, 400)),
        rules=draw(st.sampled_from(("fux", "palestrina"))) if free else "anton",
        seed=draw(st.integers(0, 999)),
    )
