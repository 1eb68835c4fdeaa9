from itertools import pairwise
from math import exp
from pathlib import Path
from statistics import fmean

import pytest

from anton_live import compose, train, write
from anton_live.errors import InputError
from anton_live.music.gamut import MODAL_TONES
from anton_live.music.pulse import pulse_of
from anton_live.taste import fit_tables as fit
from anton_live.taste.analysis import excerpts, spans
from anton_live.taste.files import FORMAT, open_taste, parse_taste, taste_text
from anton_live.taste.lessons import Lesson
from anton_live.taste.observe import note_choices
from tests.support.florid_stage import typed

SMALL = f"""format = "{FORMAT}"
[features.moves]
choice = "pitch"
weighs = "moves"
given = ["move"]
weights = '''
1: 1=2.5 -1=1
'''
"""


def pitch_choices(line):
    (excerpt,) = excerpts(typed(line), pulse_of)
    choices = note_choices(Lesson(excerpt, excerpt.singers, ()), MODAL_TONES)
    return [each for each in choices if each.name == "pitch"]


def test_a_weight_is_the_logarithm_of_odds():
    *_, (_, question, answer) = pitch_choices("D4:2 E4:2 F4:2")
    odds = parse_taste("small", SMALL).odds("pitch", question)
    assert sum(map(exp, odds)) == pytest.approx(1)
    assert odds[answer] - odds[question.moves.index(3)] == pytest.approx(2.5)


def test_the_shipped_taste_is_written_as_it_is_read():
    taste = open_taste("palestrina")
    assert fit.weights_of(parse_taste("again", taste_text(taste))) == fit.weights_of(taste)
    assert all(feature.about for feature in taste.features)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (FORMAT, "anton-live-taste/3", "later anton-live"),
        ('"pitch"', '"colour"', "choice is one of"),
        ('"moves"', '"__class__"', "weighs is one of"),
        ('"move"', '"move.real"', "given is a list from"),
        ("2.5", "much", "pairs such as"),
        ("2.5", "nan", "pairs such as"),
        ("1: ", "1 2: ", "is not 1 word"),
        ("[features.moves]", "[features.moves", "line 2"),
    ],
)
def test_a_damaged_taste_is_refused_with_the_cause(old, new, cause):
    with pytest.raises(InputError, match=f"mine.toml: .*{cause}"):
        parse_taste("mine.toml", SMALL.replace(old, new))


def test_a_cadence_is_found_with_its_roles():
    (excerpt,) = excerpts(
        typed("F4:2 D4:4 C#4:2 D4:8", "A3:4 A3:4 A3:8", "D3:4 A2:4 D3:8"), pulse_of
    )
    (span,) = spans(excerpt)
    assert (span.arrival, span.kind, dict(span.roles)) == (
        16,
        "last",
        {0: ("cantus", 0), 2: ("bass", -7)},
    )


def test_only_patterns_that_several_works_share_are_common():
    corpus = fit.Corpus(parse_taste("small", SMALL))
    for work, line in (("a", "D4:2 E4:2 F4:2"), ("b", "D4:2 E4:2 F4:2"), ("b", "D4:2 E4:2 A4:2")):
        corpus.add(pitch_choices(line), work, 1)
    assert corpus.common(2) == [("moves", 1, 1)]


def test_a_row_that_rises_as_a_whole_keeps_its_corrections():
    anchor = {("moves", (), move): 0.0 for move in (-1, 0, 1)}
    risen = dict(zip(anchor, (6.0, 5.0, 15.0), strict=True))
    assert list(fit.near(risen, anchor).values()) == [2, 1, 4]


def test_the_manuals_example_takes_the_leaps_out_of_the_top_voice(tmp_path):
    def leaps(**options):
        top = compose(rules="palestrina", style="duet", bars=100, seed=1, **options).voices[0]
        return fmean(abs(a.pitch - b.pitch) > 2 for a, b in pairwise(top) if a.end == b.start)

    page = (Path(__file__).parents[2] / "docs" / "taste.md").read_text()
    (taste := tmp_path / "stepwise.toml").write_text(page.split("<<'END'")[1].split("\nEND")[0])
    assert leaps(taste=taste) < leaps() / 2


def test_a_trained_taste_moves_the_music_towards_its_corpus(tmp_path):
    def thirds(**options):
        (line,) = compose(rules="palestrina", style="solo", bars=60, seed=1, **options).voices
        return sum(abs(a.pitch - b.pitch) in (3, 4) for a, b in pairwise(line)) / len(line)

    for number in range(3):
        write(
            typed("D4:2 F4:2 A4:2 F4:2 G4:2 E4:2 C4:2 E4:2 " * 12 + "D4:8"),
            tmp_path / f"{number}.json",
        )
    (tmp_path / "notes.txt").write_text("not music at all")
    apart = train([tmp_path], taste := tmp_path / "thirds.toml", rounds=1, bars=40)
    assert apart["melody.moves"][1] < apart["melody.moves"][0]
    assert thirds(taste=taste) > 2 * thirds()
    assert "melody.moves" in (tmp_path / "thirds.svg").read_text()


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.txt", {}, r"\.toml"),
        ("a.toml", {"rules": "fux"}, "no taste"),
        ("a.toml", {}, "only 2 notes"),
    ],
)
def test_training_that_cannot_work_is_refused(tmp_path, name, options, cause):
    write(typed("D4:2 E4:2"), tmp_path / "two.json")
    with pytest.raises(InputError, match=cause):
        train([tmp_path / "two.json"], tmp_path / name, **options)
