"""Fitting a network to lessons, correcting it for the search, and keeping a model in a file."""

from dataclasses import replace
from functools import partial
from random import Random

import numpy as np
import pytest

from anton_live.errors import InputError
from anton_live.music.pulse import places
from anton_live.taste import patterns
from anton_live.taste.analysis import Excerpt
from anton_live.taste.examples import study
from anton_live.taste.familiar import Familiar
from anton_live.taste.files import open_taste, parse_taste, taste_text
from anton_live.taste.fit_model import corrected
from anton_live.taste.fit_network import Schedule, blank_network, descend, mean_loss
from anton_live.taste.lessons import Lesson, polyphony_lessons
from anton_live.taste.outlook import Span
from tests.support.drafting import DORIAN, last_tick, line, numbers

SCALES = "0:4 1:2 2:2 3:4 4:4 3:4 2:4 1:8 " * 12, "-7:8 -6:8 -5:8 -4:8 " * 12
LONG_NOTES = "0:8 1:8 2:8 1:8 " * 12, SCALES[1]


def lesson(voices, faults=()):
    excerpt = Excerpt([line(text) for text in voices], DORIAN.final_tone, places(2), faults=faults)
    return Lesson(excerpt, excerpt.singers, ())


def test_a_network_learns_what_always_happens():
    examples, random = study([("a", lesson(SCALES))]).examples, numbers()
    network = blank_network(examples, random)
    before = mean_loss(network, examples)
    *_, last = descend(network, examples, Schedule(passes=80, rate=0.003), random)
    after = mean_loss(network, examples)
    assert before > 2 and after < 0.1
    assert after == pytest.approx(last, abs=0.02), "it scores as it was fitted to"


def test_a_pattern_counts_once_for_each_work_and_not_near_a_broken_rule():
    leap = "0:8 6:8 5:8 4:8 3:8 2:8", "-7:48"
    plain = study([("a", lesson(SCALES)), ("a", lesson(SCALES)), ("b", lesson(SCALES))])
    assert Familiar.in_corpus(plain.by_work, 2).stored
    assert not Familiar.in_corpus(plain.by_work, 3).stored
    whole, flawed = (study([("a", lesson(leap, faults))]) for faults in ((), [(0, 8)]))
    assert set(flawed.by_work["a"]) < set(whole.by_work["a"])
    assert len(flawed.examples.answers) < len(whole.examples.answers)


def is_odd_melody(tune, *corpus, with_outlines):
    """Judges the last four notes by what two works of the corpus have."""
    by_work = study((str(n), lesson([each])) for n, each in enumerate(corpus)).by_work
    melody = [each for each in patterns.of_line(last_tick(tune), 0) if each[0] == patterns.MELODY]
    return bool(Familiar.in_corpus(by_work, 2, with_outlines).count_odd(melody))


def test_a_pattern_is_familiar_if_each_of_its_sides_is():
    tune, same_moves, same_end = "4:4 2:4 1:4 0:4", "8:4 6:4 5:4 4:4", "3:4 2:4 1:4 0:4"
    assert is_odd_melody(tune, same_moves, same_moves, with_outlines=False)
    assert is_odd_melody(tune, same_end, same_end, with_outlines=False)
    assert not is_odd_melody(tune, *[same_moves, same_end] * 2, with_outlines=False)


def test_a_small_corpus_is_known_by_the_outlines_of_its_patterns():
    tune = "4:4 2:4 1:4 0:4"
    assert is_odd_melody(tune, "0:4 2:4 1:4 0:4", "0:4 2:4 1:4 0:4", with_outlines=True)
    assert not is_odd_melody(tune, "0:4 2:4 1:4 0:4", "3:4 2:4 1:4 0:4", with_outlines=True)


def test_a_duet_within_a_larger_piece_is_a_lesson_of_its_own():
    excerpt = lesson((*SCALES, "r:320 -10:64")).excerpt
    duets = [each for each in polyphony_lessons(excerpt, Random(0)) if len(each.singers) == 2]
    assert [each.excerpt.end for each in duets] == [320]


def test_a_final_chord_teaches_nothing_however_long_it_is():
    def turns(ticks):
        own = lesson((f"2:8 1:8 0:{ticks}", f"-7:8 -3:8 -7:{ticks}"))
        ending = replace(own, spans=[Span(16, DORIAN.natural(0), "last")])
        return len(study([("a", ending)]).examples.answers)

    assert turns(4) == turns(16) > 0


def test_a_correction_leans_against_what_is_written_too_often():
    wanted, written = (study([("a", lesson(voices))]).examples for voices in (SCALES, LONG_NOTES))
    fitted = blank_network(wanted, numbers())
    network = corrected(fitted, fitted, wanted, written, numbers())
    assert mean_loss(network, wanted) < mean_loss(fitted, wanted)
    assert mean_loss(network, written) > mean_loss(fitted, written)
    unchanged = corrected(fitted, fitted, wanted, wanted, numbers())
    assert all(map(partial(np.allclose, atol=1e-6), unchanged, fitted, strict=True))


def test_a_model_is_written_as_it_is_read():
    text = taste_text(open_taste("palestrina"))
    assert taste_text(parse_taste("again", text)) == text


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("version = 1", "version = 2", "later anton-live"),
        ("version = 1", "", "no version"),
        ("layers = 2", "layers = 3", "weights .* damaged"),
        ("layers = 2", "layers = 1e9", "each from 1"),
        ("familiar = '''\n", "familiar = '''\n////", "patterns .* damaged"),
        ("familiar = '''\n", "familiar = '''\né", "base 64"),
        ("[model]", "[other]", "no version"),
    ],
)
def test_a_damaged_model_is_refused_with_the_cause(old, new, cause):
    text = taste_text(replace(open_taste("palestrina"), features=()))
    with pytest.raises(InputError, match=f"mine.toml: .*{cause}"):
        parse_taste("mine.toml", text.replace(old, new))
