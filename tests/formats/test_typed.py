from fractions import Fraction

import pytest

from anton_live.errors import InputError
from anton_live.formats.read.typed_notes import parse_theme
from anton_live.formats.write import render
from anton_live.music.score import Blank
from tests.support.pieces import DUET_TREE, LEGAL_DUET, line, pitches, reading, score_of, timed


def test_a_theme_is_in_minims_from_time_zero():
    assert [note[:3] for note in parse_theme("r D4 A4:1 g")] == line("62@0+2 69@2+1 67@3+2")


@pytest.mark.parametrize("text", ["", "D4", "D4 ? E4", "D4 J4", "D4:0 E4"])
def test_a_bad_theme_is_refused(text):
    with pytest.raises(InputError):
        parse_theme(text)


@pytest.mark.parametrize("text", ["Bb3 F#4", "bb3, f#4", "B♭3\tF♯4", "BB3 66 # a comment"])
def test_spellings_of_a_note(text):
    assert pitches(score_of(text)) == [[58, 66]]


def test_lengths_rests_ties_and_gaps():
    score = score_of("D4:1/2 E4:q. r F4:2~ F4 ? *:4 D4:1.5")
    assert timed(score) == [line("62@0+1/2 64@1/2+3/2 65@3+3 62@11+3/2")]
    assert score.blanks == (Blank(0, 6, 1), Blank(0, 7, 4, one_note=False))


@pytest.mark.parametrize("between", ["\n", " / ", ";", "\r\n\r\nbass: "])
def test_voices(between):
    assert pitches(score_of(f"D5 C5{between}D4 F4")) == [[74, 72], [62, 65]]


def test_notes_share_their_bar_and_a_short_first_bar_is_a_pickup():
    score = score_of("meter: 3/4\nA3:1 | D4:2 E4 F4 | D4")
    assert timed(score) == [line("57@2+1 62@3+2 64@5+1/2 65@11/2+1/2 62@6+3")]


@pytest.mark.parametrize(("rules", "length"), [(None, 1), ("fux", 4), ("palestrina", 2)])
def test_a_plain_note_is_the_rulebooks_unit(rules, length):
    assert score_of("D4 E4", rules=rules).voices[0][0].length == length


def test_missing_octaves_are_worked_out_and_said():
    score, assumed = reading("D C# D A / D E D D")
    assert pitches(score) == [[62, 61, 62, 57], [62, 64, 62, 62]]
    assert any("no octave" in sentence for sentence in assumed)


def test_the_papers_tree_gives_its_onsets():
    score = score_of(f"{LEGAL_DUET}\n{DUET_TREE}")
    onsets = "0 1/8 1/4 3/8 1/2 5/8 2/3 17/24 3/4 13/16 7/8 15/16"
    for voice in score.voices:
        assert [note.start / score.length for note in voice] == [*map(Fraction, onsets.split())]
    assert (score.length, score.details["tree"]) == (8, DUET_TREE)


def test_a_tree_alone_leaves_every_pitch_open():
    assert [blank.length for blank in score_of("bars: 1; ((X X) X)").blanks] == [1, 1, 2]


def test_the_papers_layout():
    text = """    | 65 67 65
                  |  F  G  F'
                  |   +2 -2
                  | ((X X) X)

                  | 53 60 53
                  |  F  C  F
                  |   +7 ""
                  | ((X X) X)"""
    assert timed(score_of(text)) == [line("65@0+1 67@1+1 65@2+2"), line("53@0+1 60@1+1 53@2+2")]


def test_our_own_text_layout_comes_back():
    score = score_of("mode: lydian; meter: 3/4; " + "F4:1/2 G4 r F4:3 " * 12)
    back = score_of(render(score, "human"))
    assert (timed(back), back.mode, back.meter) == (timed(score), "lydian", score.meter)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("D4 E4\nD4 J4", "line 2: 'J4' is not a note name"),
        ("D4:x E4", "'x' is not a length"),
        ("D4~ E4", "tied to something other"),
        ("D4:4 E4 | D4", "bar 1 do not make 4"),
        ("D4 E4; (X X X)", "2 notes, but the tree has 3"),
        ("D4 E4; (X X", "never closed"),
        ("mood: dorian\nD4", "'mood' is not one of"),
        ("mode: major\nmode: minor\nD4", "given twice"),
        ("D4 200", "not a MIDI number"),
        ("D4:999999 E4:999999", "longer than the limit"),
        ("D4/" * 17, "limit of 16"),
        ("% nothing", "no notes"),
    ],
)
def test_mistakes_are_named(text, cause):
    with pytest.raises(InputError, match=cause):
        score_of(text)
