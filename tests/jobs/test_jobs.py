from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live import InputError, check
from anton_live.choices import Choices
from anton_live.jobs.composing import placement
from anton_live.jobs.gaps import with_gaps_open
from anton_live.jobs.options import JobOptions
from anton_live.music.score import Blank, PhraseHead, shifted
from tests.support.pieces import score_of

SECOND_SPECIES = "r A4 | A4 B4 | D5 / D4 | F4 | D4"


def order(**flags):
    return JobOptions(Choices.parse(flags))


@pytest.mark.parametrize(
    ("notes", "flags", "rules"),
    [
        ("D5 C5 D5 / D4 F4 D4", {}, "anton"),
        ("D5 C5 D5 / D4 F4 D4", {"species": 1}, "fux"),
        ("rules: palestrina; D5 C5 D5 / D4 F4 D4", {}, "palestrina"),
        ("rules: palestrina; D5 C5 D5 / D4 F4 D4", {"rules": "anton"}, "anton"),
        (SECOND_SPECIES, {}, "fux"),
        ("D5:3 C5 D5:4 / D4:2 F4:4 D4:2", {}, "palestrina"),
    ],
)
def test_the_choice_of_rulebook(notes, flags, rules):
    assert order(**flags).rules_for(score_of(notes))[0] == rules


def test_a_configs_options_for_another_rulebook_are_passed_over():
    config = Choices.parse({"rules": "fux", "species": 3, "meter": "3/2", "style": "trio"})
    asked = JobOptions(Choices(rules="anton"), config)
    setup = asked.request(asked.choose_rules(None)).setup
    assert (setup.rules, setup.options, str(setup.meter), setup.voices) == ("anton", (), "4/4", 3)


@pytest.mark.parametrize(
    ("rules", "flags", "sides", "added"),
    [
        ("anton", {}, (None, None), (0, 1)),
        ("fux", {}, (None, None), (1, 0)),
        ("palestrina", {}, (None, None), (0, 3)),
        ("anton", {"style": "quartet"}, (True, None), (3, 0)),
        ("anton", {"style": "quartet"}, (1, None), (1, 2)),
        ("anton", {}, (True, True), (1, 1)),
        ("fux", {"cantus": 1}, (None, None), (0, 1)),
        ("fux", {"cantus": 2, "style": "duet"}, (None, None), (1, 0)),
        ("fux", {"cantus": 2, "style": "quartet"}, (None, None), (1, 2)),
    ],
)
def test_where_voices_are_added(rules, flags, sides, added):
    assert placement(order(**flags), rules, 1, *sides) == added


def test_sides_and_style_must_agree():
    with pytest.raises(InputError, match="do not make a duet"):
        placement(order(style="duet"), "anton", 1, 1, 1)


def test_rests_further_notes_and_further_voices_are_opened():
    opened = with_gaps_open(score_of("C4 r r D4"), "anton", order(notes=5, style="duet"))
    places = [(0, 1), (0, 2), (0, 4), *((1, start) for start in range(5))]
    assert opened.blanks == tuple(Blank(voice, start, 1) for voice, start in places)


def test_fux_keeps_an_opening_rest_and_marked_gaps_keep_all_rests():
    score = score_of("r A4 | r | D5 / D4 | F4 | D4")
    assert with_gaps_open(score, "fux", order()).blanks == (Blank(0, 4, 4, one_note=False),)
    marked = score_of("D4 r ? D4")
    assert with_gaps_open(marked, "palestrina", order()).blanks == marked.blanks


@pytest.fixture
def recording():
    """Three bars of a fux duet, then an anton solo that repeats its second note."""
    duet, solo = score_of("A4 | C#5 | D5 / D4 | E4 | D4"), score_of("C4 D4 D4 C4")
    heads = (
        PhraseHead(Fraction(0), "dorian", 62, rules="fux", voices=2),
        PhraseHead(Fraction(12), "major", 60, rules="anton", voices=1),
    )
    upper = duet.voices[0] + shifted(solo.voices, Fraction(12))[0]
    return replace(duet, voices=(upper, duet.voices[1]), phrases=heads, rules="fux")


def test_each_stretch_is_checked_under_its_rulebook_and_placed_in_the_whole(recording):
    verdict = check(recording, fix=True)
    assert verdict.rules == "fux and anton"
    [repeat] = [error for error in verdict.errors if error.rule == "repeated-note"]
    assert (repeat.voice, repeat.bar, repeat.involved) == (1, 4, ((1, 5), (1, 6)))
    assert {change.bar for change in verdict.changes} == {4}
    assert check(verdict.fixed).legal


def test_rules_that_a_recording_switched_off_stay_off(recording):
    broken = [error.rule for error in check(recording).errors]
    assert check(replace(recording, details={"allow": broken})).legal
    with pytest.raises(InputError, match="not a rule id"):
        check(replace(recording, details={"allow": ['x"). a("']}))
