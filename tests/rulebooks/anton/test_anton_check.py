import csv
import json
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from anton_live import check
from anton_live.choices import Choices
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError
from anton_live.formats.read import read
from anton_live.music.score import Note, PhraseHead
from anton_live.rulebooks.anton.book import BOOK
from tests.support.anton import errors_of, rules_broken, score_of, setup_of

VERDICTS = Path(__file__).parents[2] / "data" / "anton-verdicts.jsonl"
LEGAL = "25 27 29 27 25"


def places(score, **more):
    return [(error.rule, error.voice, error.note) for error in errors_of(score, **more)]


def from_midi(text, final):
    return [int(pitch) - final + 25 for pitch in text.split()]


@pytest.mark.parametrize("share", range(4))
def test_the_originals_verdicts(share):
    for line in VERDICTS.read_text().splitlines()[share::4]:
        case = json.loads(line)
        score = score_of(*case["voices"], mode=case["mode"])
        assert rules_broken(score) == set(case["breaks"]), line


@pytest.mark.corpora
def test_the_originals_examples(corpora):
    folder = corpora / "anton-examples"
    for row in csv.DictReader((folder / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        assert rules_broken(read(folder / row["file"])) == set(row["breaks"].split()), row["file"]


def test_the_papers_broken_piece():
    errors = errors_of(score_of("25 24 29 27 32 30 34 32 34 39 37 34 36 37"))
    assert [(e.rule, e.note) for e in errors] == [
        ("repeated-pattern", 2),
        ("split-melody", 2),
        ("repeated-pattern", 4),
    ]
    assert "B3 E4 D4 G4" in errors[1].message
    assert errors[1].involved == ((1, 2), (1, 3), (1, 4), (1, 5))


def test_the_papers_solo_and_duet_are_legal():
    assert not errors_of(score_of(from_midi("55 60 48 50 48 60 59 62 55 57 53 55 48 52 47 48", 60)))
    upper = from_midi("65 67 65 77 76 69 71 76 72 74 76 77", 65)
    lower = from_midi("65 60 62 62 60 65 67 67 69 67 67 65", 65)
    assert not errors_of(score_of(upper, lower, mode="lydian"))
    lengths = "1/2 1/2 1/2 1/2 1/2 1/6 1/6 1/6 1/4 1/4 1/4 1/4"
    timed = score_of(upper, lower, mode="lydian", lengths=lengths)
    assert rules_broken(timed, rhythm=True) == {"fast-leap", "fast-extreme", "fast-ending"}


def test_errors_about_a_whole_phrase_stand_where_they_happen():
    errors = {error.rule: error for error in errors_of(score_of("25 27 32 34 30 27 25"))}
    assert errors["skipped-note"].note == 2
    assert "never has E4" in errors["skipped-note"].message
    assert errors["contour"].involved == ((1, 1), (1, 4))
    assert errors["contour"].note == 4


def test_the_rules_are_listed_with_explanations():
    rules = BOOK.rules(setup_of())
    assert len(rules) == 36 + 6
    assert all(rule.explanation.endswith(".") for rule in rules)


def test_an_allowed_rule_is_not_reported():
    assert rules_broken(score_of("25 25 27 29 27 25")) == {"repeated-note"}
    assert not errors_of(score_of("25 25 27 29 27 25"), allow=frozenset({"repeated-note"}))


def test_rests_and_uneven_voices():
    assert places(score_of("25 27 - 29 27 25")) == [("rest", 1, 2)]
    assert ("rest", 2, 3) in places(score_of("37 39 41 39 37", "25 24 22"))
    held = score_of("37 39 41 39 37", "25 24 22 24 25")
    held = replace(held, voices=(held.voices[0], (Note(60, Fraction(0), Fraction(5)),)))
    assert ("dissonance", 1, 2) in places(held)


def test_five_voices_are_refused():
    with pytest.raises(InputError, match="has 5"):
        check(score_of(*[LEGAL] * 5), rules="anton")


@pytest.mark.parametrize(
    ("line", "certain"),
    [
        ("25 ? ? ? 25", set()),
        ("25 25 ? ? ? ? 25", {"repeated-note"}),
        ("25 ? 29 ? 27", {"ending"}),
        ("? ? ?", set()),
        # No one move is certain to be wrong, but one of the two is.
        ("20 ? 46 ? ? ? ? ? ? ? ? ? ? ? ? ? ? ? ? 37", {"bad-interval", "range"}),
    ],
)
def test_a_fragment_reports_what_every_filling_breaks(line, certain):
    assert rules_broken(score_of(line)) == certain


def test_a_fragment_that_cannot_be_completed_gets_advice():
    (advice,) = BOOK.check(score_of("25 ? 25"), setup_of()).advice
    assert "cannot be filled" in advice.message
    assert not BOOK.check(score_of("25 ? ? ? 25"), setup_of()).advice


def two_phrases(second, **head):
    heads = (PhraseHead(Fraction(0), "major", 60), PhraseHead(Fraction(5), "major", 60, **head))
    return score_of(f"{LEGAL} {second}", phrases=heads)


def test_local_rules_cross_a_joined_seam_and_opening_does_not():
    assert places(two_phrases(LEGAL)) == []
    assert ("repeated-note", 1, 5) in places(two_phrases(LEGAL, joined=True))
    assert places(two_phrases("22 24 25")) == [("opening", 1, 6)]
    assert "opening" not in rules_broken(two_phrases("22 24 25", joined=True))


def test_an_excerpt_may_start_with_a_joined_phrase():
    assert not errors_of(
        score_of("29 27 25", phrases=(PhraseHead(Fraction(0), "major", 60, True),))
    )


def test_a_cut_phrase_needs_no_ending():
    assert rules_broken(two_phrases("25 27")) == {"ending", "contour"}
    assert not errors_of(two_phrases("25 27", cut=True))


def test_each_phrase_has_its_own_mode_and_final():
    heads = (PhraseHead(Fraction(0), "major", 60), PhraseHead(Fraction(5), "dorian", 62))
    assert not errors_of(score_of(f"{LEGAL} 27 29 30 29 27", phrases=heads))


@pytest.mark.parametrize(
    ("lengths", "broken"),
    [
        ("1 1/2 1/2 1 1", set()),
        ("2 1 1 4 4", set()),
        ("1 1 1 1/2 1/2", {"fast-ending"}),
        ("1/2 1/4 1/4 1 2", {"sudden-speed-change", "fast-extreme"}),
        ("1/3 1/6 1/6 1/3 3", {"early-triplet", "fast-extreme"}),
        ("3/2 1/2 1 1 4", {"off-tree"}),
    ],
)
def test_rhythm_is_judged_only_when_asked(lengths, broken):
    score = score_of(LEGAL, lengths=lengths)
    assert not errors_of(score)
    assert rules_broken(score, rhythm=True) == broken


def test_a_stated_tree_tells_two_triplets_from_three_pairs():
    def broken(tree):
        lengths = "1/6 1/6 1/6 1/6 1/6 1/6 1"
        return rules_broken(
            score_of("25 27 29 30 29 27 25", lengths=lengths, details={"tree": tree})
        )

    assert "early-triplet" in broken("(((X X) (X X) (X X)) X)")
    assert broken("(((X X X) (X X X)) X)") == {"fast-extreme", "fast-ending", "sudden-speed-change"}


def test_a_users_rules_and_advice():
    text = """
rule("no-e", "Never sing E.").
error("no-e", Voice, Time) :- degree(Voice, Time, 4).
advice("no-d", "Avoid D.").
error("no-d", Voice, Time) :- degree(Voice, Time, 2).
#show note/3. #show 7.
"""
    report = BOOK.check(score_of(LEGAL), setup_of(user_rules=(UserRules("mine.lp", text),)))
    assert [(e.rule, e.note, e.message) for e in report.errors] == [
        ("no-e", 3, "The melody, at E4: Never sing E.")
    ]
    assert [(e.rule, e.note) for e in report.advice] == [("no-d", 2), ("no-d", 4)]
    bare = (UserRules("mine.lp", ":- note(1, _, 29)."),)
    assert rules_broken(score_of(LEGAL), user_rules=bare) == {"own-rules"}


def test_chords_and_cadences_are_named():
    score = score_of("41 39 37 37 37", "37 36 32 34 32", "32 32 29 30 29", "25 20 25 22 25")
    request = Choices.of(seed=1, style="quartet").request("anton")
    broken = frozenset(error.rule for error in BOOK.check(score, request.setup).errors)
    request = replace(request, setup=replace(request.setup, allow=broken))
    marks = next(BOOK.complete(score, request)).marks
    assert [(mark.start, mark.text) for mark in marks] == [
        (0, "I"),
        (1, "V"),
        (1, "imperfect"),
        (2, "I"),
        (2, "perfect"),
        (3, "IV6"),
        (4, "I"),
        (4, "plagal"),
    ]
