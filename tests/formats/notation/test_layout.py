from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.errors import InputError
from anton_live.formats.write import render
from anton_live.formats.write.notation.bars import bars_of
from anton_live.formats.write.notation.rhythm import bar_values
from anton_live.formats.write.notation.staves import staves_of
from anton_live.formats.write.options import Options
from anton_live.music.meter import Meter
from tests.support.notated import everything, piece, scores


def written(text, meter="4/4", **fields):
    """The bars of one voice in LilyPond's words, without the octave marks."""
    source = render(piece(text, meter=meter, **fields), "lilypond").decode()
    bars = [line.split("| %")[0].strip() for line in source.splitlines() if "| %" in line]
    return " | ".join(bars).replace("'", "").replace("\\tuplet ", "")


@pytest.mark.parametrize(
    ("meter", "notes", "expected"),
    [
        ("4/4", "C4:1 D4:2 E4:1", "c4 d2 e4"),
        ("4/4", "C4:1 D4:3/2 E4:1/2 F4:1", "c4 d4~ d8[ e8] f4"),
        ("4/4", "C4:1/2 D4 E4 F4 G4:3/4 A4:1/4 B4:1", "c8[ d8 e8 f8] g8.[ a16] b4"),
        ("4/4", "C4:1 r:2 D4:1", "c4 r4 r4 d4"),
        ("4/4", "C4:1 D4:4/3 E4:1/3 F4 G4:1", "c4 d4~ 3/2 { d8[ e8 f8] } g4"),
        ("2/2", "r:2 C4:3 D4:3 r:4 E4", "r2 c2~ | c4 d2. | R1 | e1"),
        ("2/2", "C4:2/3 D4 E4 F4:1 G4:1/3 A4 B4", "3/2 { c4 d4 e4 } f4 3/2 { g8[ a8 b8] }"),
        ("2/2", "C4:2/3 D4:1/3 E4 F4:2/3 G4:2", "3/2 { c4 d8 } 3/2 { e8 f4 } g2"),
        ("2/4", "C4:1/9 D4 E4 F4:1/3 G4 A4:1", "9/8 { c32[ d32 e32 f16. g16.] } a4"),
        ("2/4", "C4:1/5 D4 E4 F4 G4 A4:1", "5/4 { c16[ d16 e16 f16 g16] } a4"),
        ("3/4", "C4:3/2 D4 E4:3", "c4. d8~ d4 | e2."),
        ("3/2", "C4:2 D4:4 E4:6", "c2 d1 | e1."),
        ("4/2", "C4:8 D4:6", r"c\breve | d1. r2"),
        ("3/8", "C4:1/2 D4 E4", "c8[ d8 e8]"),
        ("6/8", "C4:2 D4:1/2 E4", "c4.~ c8[ d8 e8]"),
        ("6/8", "C4:3/4 D4 E4:3/8 F4 G4 A4", "c8.[ d8.] e16.[ f16. g16. a16.]"),
        ("9/8", "C4:9/2", "c2.~ c4."),
        ("12/8", "C4:6 D4:3", "c1. | d2. r2."),
        ("5/4", "C4:5", "c1~ c4"),
    ],
)
def test_values_ties_tuplets_and_beams(meter, notes, expected):
    assert written(notes, meter) == expected


def test_an_accidental_lasts_a_bar_and_is_repeated_after_a_tie():
    assert written("C#4 C#4 C4 F#4:2 F#4:1 Bb4:2 B4:4") == (
        "cis!4 cis4 c!4 fis!4~ | fis4 fis!4 bes!2 | b!1"
    )
    assert written("Bb4:2 B4", mode="minor", final=60) == "bes2 b!2"


@pytest.mark.parametrize(
    ("lines", "clefs"),
    [
        (
            ("D5 A4", "A4 D4 E4 F4 C4 C4 D4 A3", "F3 E4", "D3 A2"),
            ["G2", "G2", "G2-8", "F4"],
        ),
        (("D4 A4", "A3 G4"), ["G2", "G2-8"]),
        (("G3 C3 B2",), ["F4"]),
        (("G3 D3 G4",), ["G2-8"]),
        (("", ""), ["G2", "F4"]),
    ],
)
def test_clefs_follow_the_range(lines, clefs):
    score = piece(*lines)
    assert [staff.clef for staff in staves_of(score, bars_of(score), Options())] == clefs


def test_bars_are_numbered_as_findings_number_them():
    score = everything()
    bars = bars_of(score)
    assert [score.bar_at(bar.start) for bar in bars] == list(range(1, 12))
    assert [bar.signature for bar in bars] == [0] * 5 + [-2] * 4 + [4] * 2


def assert_true_to_time(values, length):
    assert [value.start for value in values] + [length] == [0] + [value.end for value in values]
    for value in values:
        scale = Fraction(value.tuplet.normal, value.tuplet.actual) if value.tuplet else 1
        assert value.unit * Fraction(3 if value.dotted else 2, 2) * scale == value.length
        assert value.unit.numerator.bit_count() == value.unit.denominator.bit_count() == 1


@given(scores())
def test_written_values_fill_each_bar(score):
    for staff in staves_of(score, bars_of(score), Options()):
        for heads in staff.bars:
            if not heads[0].fills_bar:
                assert_true_to_time([head.value for head in heads], score.meter.bar)


@given(
    st.integers(1, 15), st.sampled_from((1, 2, 4, 8)), st.sampled_from((8, 12, 20, 28)), st.data()
)
def test_any_metre_holds_any_times_on_a_grid(upper, lower, grid, data):
    meter = Meter(upper, lower)
    cuts = data.draw(st.sets(st.integers(0, int(meter.bar * grid)), max_size=6))
    times = sorted({Fraction(0), meter.bar, *(Fraction(cut, grid) for cut in cuts)})
    stretches = tuple((a, b, data.draw(st.booleans())) for a, b in pairwise(times))
    assert_true_to_time([v for values in bar_values(meter, stretches) for v in values], meter.bar)


def test_what_notation_cannot_show_is_refused():
    with pytest.raises(InputError, match="voice 1, bar 2: the rhythm is too fine"):
        render(piece("C4:4 D4:1/9973"), "musicxml")
    with pytest.raises(InputError, match="at most 50,000 bars"):
        render(piece("C4:1000000000"), "musicxml")
