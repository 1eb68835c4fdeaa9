from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise, product

import pytest

from anton_live.choices import Choices
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.modes import MODES
from anton_live.music.pitch import pitch_class
from anton_live.music.score import Blank, PhraseHead
from anton_live.rulebooks.fux.book import BOOK
from tests.support.species import DORIAN, written

CANTUS = "D4|E4|G4|F4|E4|D4"


def brief(**choices):
    return Choices.parse({"seed": 1, **choices}).request("fux")


def unlabelled_report(score):
    """As if it had been through a format that keeps only the notes."""
    return BOOK.check(replace(score, details={}, phrases=()), brief().setup)


def pitches(notes):
    return [note.pitch for note in notes]


@pytest.mark.parametrize(
    ("species", "style", "mode", "key", "meter", "cantus"),
    [
        (1, "quartet", "dorian", "D", "2/2", 4),
        (2, "trio", "phrygian", "F#", "3/2", 1),
        (3, "duet", "lydian", "Ab", "4/4", 1),
        (4, "quartet", "mixolydian", "G", "2/2", 3),
        (5, "duet", "minor", "A", "3/4", 2),
        (5, "trio", "major", "Eb", "2/2", 2),
    ],
)
def test_a_composed_exercise_is_legal_and_well_made(species, style, mode, key, meter, cantus):
    job = brief(species=species, style=style, mode=mode, key=key, meter=meter, cantus=cantus)
    score = next(BOOK.compose(job))
    report = unlabelled_report(score)
    assert report.errors == () and report.advice == ()
    assert score.details == {"species": species, "cantus": cantus}
    line = pitches(score.voices[cantus - 1])
    assert line[0] == line[-1] and (line[0] - job.final) % 12 == 0
    assert line[-2] - line[-1] in (1, 2) and line.count(max(line)) == 1
    lead = pitches(score.voices[cantus == 1])
    assert sum(abs(a - b) <= 2 for a, b in pairwise(lead)) > len(lead) / 2
    rising = 2 if mode == "phrygian" else 1
    assert any(notes[-1].pitch - notes[-2].pitch == rising for notes in score.voices)
    kinds = [mark.kind for mark in score.marks]
    assert {"cantus", "cadence"} <= set(kinds)
    assert kinds.count("suspension") >= 2 if species > 3 else "suspension" not in kinds
    notes = [note for voice in score.voices for note in voice]
    assert all(pitch_class(n.spelling) == n.pitch % 12 and 41 <= n.pitch <= 80 for n in notes)


@pytest.mark.parametrize("mode", MODES)
def test_a_solo_is_a_cantus_firmus(mode):
    score = next(BOOK.compose(brief(style="solo", mode=mode, notes=10)))
    assert [note.length for note in score.voices[0]] == [4] * 10
    assert all(
        (note.pitch - score.final) % 12 in (*MODES[mode].scale, 5) for note in score.voices[0]
    )


def test_a_seed_repeats_and_its_pieces_differ():
    first, again = (list(islice(BOOK.compose(brief(species=2)), 12)) for _ in range(2))
    assert first == again
    assert len({score.voices for score in first}) == 12


@pytest.mark.parametrize("bars", [1, 2, 3, 40])
def test_any_number_of_bars_is_written_exactly(bars):
    job = brief(bars=bars, species=2)
    score = next(BOOK.compose(job))
    assert score.length == 4 * bars
    assert BOOK.check(score, job.setup).legal and unlabelled_report(score).legal


def test_the_cantus_takes_up_a_subject():
    score = next(BOOK.compose(brief(subject="D4 A4 G4 F4", species=1)))
    assert pitches(score.voices[1])[:4] == [62, 69, 67, 65]


def test_a_rule_of_the_users_is_kept():
    own = UserRules("own.lp", 'error("no-leaps", 1, Time) :- leaps(1, Time).')
    score = next(BOOK.compose(brief(species=2, rule_files=own, bars=7)))
    assert all(abs(a - b) <= 2 for a, b in pairwise(pitches(score.voices[0])))


@pytest.mark.parametrize(("above", "below", "species"), [(1, 0, 5), (0, 1, 4), (1, 2, 2)])
def test_harmonize_keeps_the_line_as_its_cantus(above, below, species):
    line = written("D4 F4 E4 D4|G4 F4|A4|G4 F4 E4 D4")
    score = next(BOOK.harmonize(line, brief(species=species), above, below))
    assert score.voices[above] == written(DORIAN).voices[0]
    assert len(score.voices) == 1 + above + below and unlabelled_report(score).legal


@pytest.mark.parametrize("line", ["D4", "D4|D4", "D4|F4|G4|A4", "D4|E4|F#4|G4|A4|D4"])
def test_a_line_that_is_no_proper_cantus_is_still_harmonised(line):
    score = next(BOOK.harmonize(written(line), brief(species=2), 1, 0))
    assert BOOK.check(score, brief().setup).legal


def test_a_fault_in_the_given_line_is_a_remark():
    line = written("D4|F4|B4|A4|E4|D4")
    score = next(BOOK.harmonize(line, brief(), 1, 0))
    report = BOOK.check(score, brief().setup)
    assert report.legal and score.voices[1] == line.voices[0]
    assert [(a.rule, a.voice, a.note) for a in report.advice if a.remark] == [
        ("altered-interval", 2, 3)
    ]


def test_completion_finds_every_legal_filling_once():
    score = written("r A4|C5 G4|B4 ?|D5 A4|B4 C#5|D5", CANTUS)
    names = ("".join(name) for name in product(["C", "C#", "D", "E", "F#", "G", "A", "B"], "45"))
    tried = (written(f"r A4|C5 G4|B4 {name}|D5 A4|B4 C#5|D5", CANTUS) for name in names)
    legal = [s.voices[0][4].pitch for s in tried if BOOK.check(s, brief().setup).legal]
    for exhaustive in (False, True):
        found = BOOK.complete(score, replace(brief(), exhaustive=exhaustive))
        assert sorted(s.voices[0][4].pitch for s in found) == sorted(legal) != []


def test_a_blank_with_free_rhythm_follows_the_species_around_it():
    score = written("r A4|C5 G4|r|r|B4 C#5|D5", CANTUS)
    score = replace(score, blanks=(Blank(0, Fraction(8), Fraction(8), one_note=False),))
    done = next(BOOK.complete(score, brief()))
    assert [note.length for note in done.voices[0]] == [2] * 9 + [4]
    assert set(score.voices[0]) < set(done.voices[0]) and unlabelled_report(done).legal


def test_an_impossible_blank_is_explained_by_a_few_notes():
    with pytest.raises(NoSolutionError) as caught:
        next(BOOK.complete(written("A4|G4|B3|D4|?|D5", CANTUS), brief()))
    notes, *rules = str(caught.value).split("\n")
    assert "D4 (note 4, bar 4)" in notes and notes.count("(note") <= 5
    assert 1 <= len(rules) <= 6


@pytest.mark.parametrize(
    ("line", "changes"),
    [
        ("D5|C5|B4|D5|C#5|D5", 0),
        ("D5|C5|C5|D5|C#5|D5", 1),
        ("F5|C5|B4|D5|D5|D5", 2),
        ("r A4|C5 F4|B4 C5|D5 A4|B4 C#5|D5", 1),
    ],
)
def test_repair_changes_as_few_notes_as_it_can(line, changes):
    score = written(line, CANTUS)
    mended = BOOK.repair(score, brief())
    assert mended.voices[1] == score.voices[1] and unlabelled_report(mended).legal
    assert len(set(score.voices[0]) - set(mended.voices[0])) == changes


def test_repair_mends_a_wrong_rhythm_in_its_own_bar():
    score = written("r A4|C5 G4|B4 E5 D5 C5|D5 A4|B4 C#5|D5", CANTUS)
    mended = BOOK.repair(score, brief(species=2))
    assert BOOK.check(mended, brief(species=2).setup).legal
    assert {note.start // 4 for note in set(score.voices[0]) ^ set(mended.voices[0])} == {2}


def test_repair_leaves_alone_the_voices_that_take_no_part():
    score = written("D5|C5|C5|D5|C#5|D5", CANTUS, "D3|B3|F3|B3|F3|B3")
    score = replace(score, phrases=(PhraseHead(Fraction(0), "dorian", 62, voices=2),))
    mended = BOOK.repair(score, brief())
    assert mended.voices[1:] == score.voices[1:] and BOOK.check(mended, brief().setup).legal


def test_repair_never_changes_the_cantus():
    with pytest.raises(NoSolutionError, match=r"(?s)outside the cantus.*F4 to B4"):
        BOOK.repair(written("D5|D5|D5|C5|C#5|D5", "D4|F4|B4|A4|E4|D4"), brief(cantus=2))


def test_a_vast_empty_score_is_refused():
    score = written(CANTUS)
    *line, last = score.voices[0]
    score = replace(score, voices=((*line, last._replace(start=Fraction(900_000))),))
    with pytest.raises(InputError, match="so few notes"):
        BOOK.repair(score, brief())
