from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest

from anton_live.choices import Choices
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError
from anton_live.music.meter import Meter
from anton_live.music.score import PhraseHead
from anton_live.rulebooks.fux.book import BOOK
from tests.support.species import plantings, written

CANTUS = "D4|E4|G4|F4|E4|D4"
GOOD = {
    1: "D5|C5|B4|D5|C#5|D5",
    2: "r A4|C5 G4|B4 C5|D5 A4|B4 C#5|D5",
    3: "D5 C5 B4 A4|G4 A4 B4 C5|B4 E5 D5 C5|D5 C5 B4 A4|G4 A4 B4 C#5|D5",
    4: "r D5|~ C5|~ B4|A4 D5|~ C#5|D5",
    5: "r D5|~ C5 B4 A4|B4 ~ C5 B4|A4 D5|~ B4 C#5 ~|D5",
}


def check(score, **choices):
    return BOOK.check(score, Choices.of(**choices).setup("fux"))


def errors(*lines, **choices):
    return {(e.rule, e.voice, e.bar) for e in check(written(*lines), **choices).errors}


@pytest.mark.parametrize("species", GOOD)
def test_a_correct_exercise_passes_and_its_species_is_named(species):
    report = check(written(GOOD[species], CANTUS))
    ordinal = ["first", "second", "third", "fourth", "fifth"][species - 1]
    assert report.errors == ()
    assert report.assumed[0].startswith(f"{ordinal} species")
    assert report.assumed[0].endswith("cantus firmus in voice 2")


def test_mixed_species_and_a_cantus_on_top_are_found():
    lower = GOOD[2].replace("4", "2").replace("5", "3")
    report = check(written(CANTUS, GOOD[3].replace("4", "3").replace("5", "4"), lower))
    assert report.assumed == (
        "third species in voice 2 and second species in voice 3, with the cantus firmus in voice 1",
    )


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("A4|B4|B4|D5|C#5|D5", ("parallel-fifths", 1, 2)),
        ("D5|E5|B4|D5|C#5|D5", ("parallel-octaves", 1, 2)),
        ("D5|C5|C5|D5|C#5|D5", ("unprepared-dissonance", 1, 3)),
        ("D5|C5|D5|D5|C#5|D5", ("direct-perfect", 1, 3)),
        ("D5|G4|E5|D5|C#5|D5", ("major-sixth-leap", 1, 3)),
        ("D5|C5|B4|F5|C#5|D5", ("altered-interval", 1, 4)),
        ("F5|C5|B4|D5|C#5|D5", ("opening-interval", 1, 1)),
        ("D5|C5|B4|A4|G4|F4", ("final-chord", 1, 6)),
        ("D5|C5|B4|A4|G4|A4", ("cadence", 1, 6)),
        ("r A4|C5 F4|B4 C5|D5 A4|B4 C#5|D5", ("stray-dissonance", 1, 2)),
        ("r A4|C5 G4|B4 C5|A4 B4|A4 C#5|D5", ("unprepared-dissonance", 1, 5)),
        ("r A4|C5 D5|C5 B4|D5 A4|B4 C#5|D5", ("stray-dissonance", 1, 2)),
        ("r A4|C5 C5|B4 C5|D5 A4|B4 C#5|D5", ("repeated-note", 1, 2)),
        ("r A4|B4 C5|D5 B4|D5 A4|B4 C#5|D5", ("downbeat-parallels", 1, 3)),
        ("r D5|~ E5|~ B4|A4 D5|~ C#5|D5", ("unresolved-suspension", 1, 2)),
    ],
)
def test_a_fault_is_reported_where_it_is(line, expected):
    assert expected in errors(line, CANTUS)


def test_the_message_names_the_notes():
    (error,) = check(written("D5|C5|C5|D5|C#5|D5", CANTUS)).errors
    assert "C5 in voice 1" in error.message and "G4 in voice 2" in error.message
    assert (error.note, error.involved) == (3, ((1, 3), (2, 3)))


def test_a_fault_below_the_cantus_is_laid_on_the_counterpoint():
    assert ("parallel-octaves", 2, 2) in errors(CANTUS, "D3|E3|E3|D3|C#3|D3")


@pytest.mark.parametrize("species", GOOD)
def test_planted_faults_are_found(species):
    faults = list(plantings(written(GOOD[species], CANTUS)))
    Random(species).shuffle(faults)
    one_of_each = {fault.kind: fault for fault in faults}
    assert len(one_of_each) >= 2
    assert [f for f in one_of_each.values() if not f.is_found(check(f.score))] == []


def test_a_stated_species_is_enforced():
    assert ("species-rhythm", 1, 2) in errors(GOOD[1], CANTUS, species=3)
    assert ("species-rhythm", 1, 2) in errors(GOOD[3], CANTUS, species=2)


def test_a_fourth_prepares_a_suspension_only_over_a_stationary_bass():
    upper = ("r A4|~ G4|~ F4|~ E4|F4", "F4|Bb3|A3|C4|A3")
    report = check(written(*upper, "D3|D3|D3|C3|F3", mode="lydian"))
    assert report.legal and ("pedal-fourth", 2) in [(item.rule, item.bar) for item in report.advice]
    report = check(written(*upper, "D3|D3|F3|C3|F3", mode="lydian"))
    assert ("stray-dissonance", 2) in [(item.rule, item.bar) for item in report.errors]


def test_one_voice_may_pass_against_anothers_resolution():
    passing = "D4 E4 F4 D4|E4 G4 F4 E4|F4"
    assert not any("suspension" in e[0] for e in errors("r F5|~ E5|F5", passing, "Bb2|C3|F3"))


def test_a_missing_leading_note_is_only_advice():
    report = check(written("D5|C5|B4|D5|C5|D5", CANTUS))
    assert report.legal
    assert [(item.rule, item.bar) for item in report.advice] == [("leading-note", 5)]


@pytest.mark.parametrize("scale", [Fraction(1, 4), Fraction(1, 2), Fraction(2)])
def test_the_cantus_note_need_not_be_a_bar(scale):
    score = written(GOOD[2], CANTUS)
    voices = tuple(
        tuple(n._replace(start=n.start * scale, length=n.length * scale) for n in notes)
        for notes in score.voices
    )
    report = check(replace(score, voices=voices, meter=Meter(4, 4)))
    assert report.legal and report.assumed[0].startswith("second species")


def test_triple_time_is_understood():
    line = "r A4 B4|C5 G4 A4|B4 D5 E5|D5 C5 A4|G4 B4 C#5|D5"
    report = check(written(line, CANTUS, meter="3/2"))
    assert report.legal and report.assumed[0].startswith("second species")


def test_blanks_hide_no_fault_and_cause_none():
    assert errors("r A4|C5 ?|? C5|D5 A4|B4 ?|?", CANTUS) == set()
    assert errors("A4|B4|?|D5|C#5|D5", CANTUS) == {("parallel-fifths", 1, 2)}


def test_music_that_is_cut_off_anywhere_stays_legal():
    score = written(GOOD[5], CANTUS)
    head = PhraseHead(Fraction(0), "dorian", 62, cut=True, details={"species": 5, "cantus": 2})
    for end in (3, 5, 7, 11, 17, 18):
        voices = tuple(
            tuple(n._replace(length=min(n.end, end) - n.start) for n in notes if n.start < end)
            for notes in score.voices
        )
        assert check(replace(score, voices=voices, phrases=(head,))).errors == (), end


def test_a_cut_just_before_the_last_chord_leaves_the_cadence_legal():
    score = written("r A4|C5 G4|B4 G4|A4 D5|~ C#5", "D4|E4|G4|F4|E4")
    head = PhraseHead(Fraction(0), "dorian", 62, cut=True, details={"species": 2, "cantus": 2})
    assert check(replace(score, phrases=(head,))).errors == ()


def test_a_seam_is_judged_only_where_the_phrases_are_joined():
    score = written(f"{GOOD[1]}|D6|C6|B5|D6|C#6|D6", f"{CANTUS}|D5|E5|G5|F5|E5|D5")
    for joined, expected in [(False, []), (True, [("parallel-octaves", 7)])]:
        heads = tuple(PhraseHead(Fraction(at), "dorian", 62, joined) for at in (0, 24))
        assert [(e.rule, e.bar) for e in check(replace(score, phrases=heads)).errors] == expected


def test_rules_can_be_allowed_and_added():
    assert errors("A4|B4|B4|D5|C#5|D5", CANTUS, allow=("parallel-fifths",)) == set()
    own = UserRules("own.lp", 'error("no-leaps", Voice, Time) :- leaps(Voice, Time), Voice = 1.')
    assert errors(GOOD[1], CANTUS, rule_files=(own,)) == {("no-leaps", 1, 4)}


def test_a_cantus_in_a_missing_voice_is_refused():
    with pytest.raises(InputError, match="voice 3 of 2"):
        check(written(GOOD[1], CANTUS), cantus=3)
