import pytest

from anton_live.errors import InputError
from anton_live.formats.read import read_data
from anton_live.formats.write import render
from tests.support.pieces import PARTIAL_SOLO, facts, pitches, reading, score_of, timed

DUET = "choosenNote(1,1,37). choosenNote(2,1,25). choosenNote(1,2,36). rest(2,2).\n"


def test_notes_that_are_left_out_are_blanks():
    score = score_of(facts("lydian", PARTIAL_SOLO, 16))
    assert (score.mode, score.final, score.rules) == ("lydian", 65, "anton")
    assert pitches(score) == [[65, 64, 59, 60, 64, 69, 67, 65]]
    assert [blank.start + 1 for blank in score.blanks] == [3, 4, 5, 6, 7, 11, 12, 13]


@pytest.mark.parametrize(
    "frame",
    [
        "mode(major). style(duet). #const t=3.",
        "keyMode(major). part(1..2). partTimeMax(P,3) :- part(P).",
        "KEYMODE( Major ).\npart(1;2). partTimeMax(1,3). % style(solo).\n%* #script\n*%",
        "mode(major). #const t = 3. partTimeMax(P,t) :- part(P).",
    ],
)
def test_both_spellings(frame):
    score = score_of(DUET + frame)
    assert (pitches(score), len(score.blanks), score.length) == ([[72, 71], [60]], 2, 3)


def test_the_key_says_where_the_final_sounds():
    assert pitches(score_of(facts("major", [25, 27]), key="Eb")) == [[63, 65]]


def test_a_missing_mode_is_worked_out_and_said():
    score, assumed = reading("chosenNote(1,1,25). chosenNote(1,2,26). chosenNote(1,3,25).")
    assert (score.mode, score.final) == ("phrygian", 64)
    assert "phrygian" in assumed[0]


def test_several_of_our_pieces_in_one_file_keep_their_keys_and_rhythms():
    scores = [score_of("key: Gb; Gb4:2 Ab4:1/3 Gb4"), score_of("D5 C5 / D4 F4")]
    back = [r.score for r in read_data(b"\n".join(render(s, "facts") for s in scores), "x")]
    assert [(timed(s), s.final) for s in back] == [(timed(s), s.final) for s in scores]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("#script (python)\nimport os. #end.", "#script is not allowed"),
        ('#include "other.lp".', "#include is not allowed"),
        (":- chosenNote(1,1,25).", "is a rule"),
        ("chosenNote(1,T,25) :- time(T).", "is a rule"),
        ("{ chosenNote(1,3,25) }.", "not understood"),
        ("expand(1,2,3).", "`expand` rhythm facts are not read"),
        ("chosenNote(1,1,26).", "already has another note at position 1, on line 1"),
        ("chosenNote(1,3,2 5).", "not understood"),
        ("chosenNote(0,3,25).", "voice '0' is not a whole number from 1"),
        ("chosenNote(1,3,200).", "outside MIDI's range"),
        ("chosenNote(1,9,25). #const t=4.", "past the length of 4"),
        ("#const t=1000000000.", "beyond the limit"),
        ("part(1..999999).", "beyond the limit"),
        ("mode(minor).", "both major and minor"),
        ("chosenNote(1,3,25)", "no full stop"),
    ],
)
def test_anything_but_plain_facts_is_refused_with_its_line(statement, cause):
    with pytest.raises(InputError, match=f"^piece: line 3: .*{cause}"):
        score_of(f"{DUET}mode(major).\n{statement}")
