from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live.engine.requests import UserRules
from anton_live.music.score import PhraseHead, shifted
from anton_live.rulebooks.palestrina.book import BOOK
from tests.support import oracle
from tests.support.florid_stage import brief, typed

SETUP = brief().setup
LEGAL = {
    "passing minim": ("A4:2 G4:2 F4:4", "D4:4 D4:4"),
    "neighbour": ("A4:1 G4:1 A4:2", "D4:4"),
    "cambiata": ("D5:1 C5:1 A4:1 B4:1 C5:4", "D4:4 A4:4"),
    "suspension": ("r:2 D5:4 C#5:2 D5:4", "F4:4 E4:4 D4:4"),
    "anticipated resolution": ("r:2 D5:3 C5:1 C5:2", "F4:4 E4:4"),
    "quavers in the resolution": ("r:2 D5:3 C#5:1/2 B4:1/2 C#5:2 D5:4", "F4:4 E4:4 D4:4"),
    "suspension in the bass": ("F4:4 E4:4 D4:4", "r:2 D4:4 C#4:2 D4:4"),
    "fourth between upper voices": ("D5:4", "A4:4", "D4:4"),
    "consonant fourth": ("E4:2 D4:4 C#4:2 D4:4", "A3:8 D3:4"),
    "triplets": ("A4:2/3 G4:2/3 F4:2/3 F4:2", "D4:4"),
    "a rest of any length": ("A4:4 r:4000000 A4:4", "D4:4"),
    "no notes": ("r:4", "r:4"),
}
BROKEN = [
    ("parallel-fifths", 1, 2, ("A4:4 B4:4", "D4:4 E4:4")),
    ("parallel-octaves", 1, 2, ("D5:4 E5:4", "D4:4 E4:4")),
    ("unprepared-dissonance", 1, 2, ("A4:4 G4:4 F4:4", "D4:4 D4:4 D4:4")),
    ("unprepared-dissonance", 1, 2, ("A4:4 G4:4", "F3:4 D3:2 E3:2", "D3:6 C3:2")),
    ("unresolved-suspension", 2, 2, ("r:2 D5:4 E5:2", "F4:4 E4:4")),
    ("stray-dissonance", 1, 2, ("A4:2 C5:2 A4:4", "D4:8")),
    ("stray-dissonance", 1, 2, ("D5:1 C5:1 G4:10 A4:4", "D4:16")),
    ("forbidden-leap", 1, 2, ("D4:4 C5:4",)),
    ("altered-interval", 1, 2, ("F4:4 B4:4",)),
    ("sixth-leap", 1, 2, ("D4:4 B4:4",)),
    ("leap-not-recovered", 1, 3, ("D4:4 D5:12 F5:4",)),
    ("compound-leap", 1, 3, ("D4:4 A4:4 E5:4",)),
    ("foreign-note", 1, 2, ("Bb4:4 Eb5:4",)),
    ("range", 1, 3, ("E5:4 A5:4 E6:4 r:4 A4:4",)),
    ("false-octave", 1, 2, ("D5:2 C#5:2 B4:4", "C4:4 r:4")),
]


def broken(score, setup=SETUP):
    return {(error.rule, error.voice, error.note) for error in BOOK.check(score, setup).errors}


@pytest.mark.parametrize("name", LEGAL)
def test_idioms_are_legal(name):
    assert broken(typed(*LEGAL[name])) == set()


@pytest.mark.parametrize(("rule", "voice", "note", "lines"), BROKEN)
def test_each_fault_is_found_at_its_note(rule, voice, note, lines):
    assert (rule, voice, note) in broken(typed(*lines))


def test_every_rule_has_an_example():
    hard = {rule.id for rule in BOOK.rules(SETUP) if not rule.advice}
    assert hard == {rule for rule, *_ in BROKEN}


@pytest.mark.parametrize(("case", "kind"), [(0, "parallel"), (2, "dissonance"), (7, "leap")])
def test_the_oracle_sees_faults_too(case, kind):
    assert kind in {fault[0] for fault in oracle.faults(typed(*BROKEN[case][3]))}


def test_a_message_names_the_notes():
    (error,) = BOOK.check(typed("A4:4 B4:4", "D4:4 E4:4"), SETUP).errors
    assert error.message.startswith("A4 to B4 in voice 1 against D4 to E4 in voice 2.")
    assert (error.bar, error.involved) == (2, ((1, 2), (2, 2)))


def test_advice_leaves_a_piece_legal():
    report = BOOK.check(typed("A4:4 E5:4", "F4:4 A4:4"), SETUP)
    assert report.legal
    assert [advice.rule for advice in report.advice] == ["hidden-parallels"]


def test_rules_can_be_allowed_and_added():
    score = typed("A4:4 B4:4", "D4:4 E4:4")
    own = UserRules(
        "own.lp", 'error("no-b", Voice, Time) :- struck(Voice, Time), tone(Voice, Time, 5).'
    )
    setup = replace(SETUP, allow=frozenset(["parallel-fifths"]), user_rules=(own,))
    assert broken(score, setup) == {("no-b", 1, 2)}


def test_only_joined_phrases_are_judged_across_their_seam():
    score = typed("A4:4 B4:4", "D4:4 E4:4")
    for joined in (False, True):
        heads = (
            PhraseHead(Fraction(0), "dorian", 62),
            PhraseHead(Fraction(4), "dorian", 62, joined),
        )
        assert bool(broken(replace(score, phrases=heads))) == joined


def test_each_phrase_is_read_in_its_own_key():
    score = typed("D4:4 F4:4 Eb4:4 Gb4:4")
    heads = (PhraseHead(Fraction(0), "dorian", 62), PhraseHead(Fraction(8), "dorian", 63))
    assert broken(score)
    assert not broken(replace(score, phrases=heads))


@pytest.mark.parametrize("lower", ["F4:4 E4:2", "F4:4 E4:4"])
def test_music_that_was_cut_off_may_end_in_a_suspension(lower):
    score = typed("r:2 D5:4", lower)
    assert broken(score)
    assert not broken(replace(score, phrases=(PhraseHead(Fraction(0), "dorian", 62, cut=True),)))


def test_a_blank_gets_the_benefit_of_the_doubt():
    assert not broken(typed("A4:2 G4:2 ?:4", "D4:4 D4:4"))
    assert not broken(typed("D5:4", "A4:4", "?:4"))


def test_a_fault_on_the_edge_of_a_stretch_is_reported_once():
    fifths = typed("A4:4 B4:4", "D4:4 E4:4")
    for bar in (95, 96, 97):
        late = replace(fifths, voices=shifted(fifths.voices, Fraction(4 * bar - 4)))
        assert [error.bar for error in BOOK.check(late, SETUP).errors] == [bar + 1]
