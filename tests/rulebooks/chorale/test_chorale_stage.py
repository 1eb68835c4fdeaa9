"""Chorales with tunes of their own, and verses of a given tune, offline and under commands."""

from itertools import pairwise
from pathlib import Path
from random import Random

import pytest

from anton_live import check, compose, read
from anton_live.errors import InputError
from anton_live.music.meter import Meter
from anton_live.rulebooks.chorale.info import INFO
from anton_live.rulebooks.chorale.metres import Barring
from tests.support.harmony import consecutives
from tests.support.stage import Rehearsal

TUNE = Path(__file__).parents[2] / "data" / "ordinary" / "hymn-line.musicxml"
COMMANDS = [
    *[("regenerate", [None])] * 3,
    ("now", [None]),
    ("hold", [True, False, False]),
    ("density", [0, 0.3, 1]),
    ("key", ["D", "F#", "Bb"]),
    ("subject", ["D4 A4 G4 F#4", "none"]),
]


def lines(score):
    ends = [0, *score.line_ends]
    return [[n.pitch for n in score.voices[0] if a < n.end <= b] for a, b in pairwise(ends)]


def test_a_chorale_repeats_its_opening_pair_and_closes_in_the_tonic():
    for score in compose(rules="chorale", key="Eb", seed=1, count=1):
        tune = lines(score)
        assert len(tune) >= 6 and tune[:2] == tune[2:4]
        assert [voice[-1].spelling for voice in score.voices[::3]] == ["Eb", "Eb"]
        assert max(map(max, tune)) - min(map(min, tune)) <= 17
        assert check(score).legal and not consecutives(score)


@pytest.mark.parametrize("meter", INFO.meters)
def test_a_verse_fills_any_number_of_bars_with_no_gap(meter):
    barring = Barring.of(Meter.parse(meter))
    for bars in range(1, 19):
        rhythms = barring.piece(0, bars, Random(bars))
        ticks = [tick for rhythm in rhythms for tick in rhythm[:-1]]
        assert ticks == sorted(set(ticks)) and ticks[-1] < rhythms[-1][-1]
        assert [r[-1] for r in rhythms[:-1]] == [r[0] for r in rhythms[1:]]
        spare = bars * barring.bar - rhythms[-1][-1]
        assert spare == 0 or spare > 8 * barring.bar


@pytest.mark.parametrize("options", [{}, {"tune": TUNE}], ids=["own tunes", "verses"])
async def test_no_command_breaks_a_rule(tmp_path, options):
    random = Random(4)
    take = Rehearsal(tmp_path, rules="chorale", seed=4, tempo=120, **options)
    for _ in range(3 if options else 8):
        name, values = random.choice(COMMANDS)
        take.send_at(random.uniform(0, 16), name, random.choice(values))
    take.clock.at(22, take.performance.end)
    score = await take.run()
    assert check(take.path).errors == () and take.states[-1]["underruns"] == 0
    assert any(mark["kind"] == "fermata" for mark in score["marks"])


def test_each_verse_has_the_tune_and_a_setting_of_its_own():
    tune = [note.pitch for note in read(TUNE).voices[0]]
    score = compose(tune=TUNE, bars=10, seed=1)
    assert [note.pitch for note in score.voices[0]] == tune * 2
    first, second = ([n.pitch for n in score.voices[3] if a <= n.start < a + 20] for a in (0, 20))
    assert first != second and check(score).legal


def test_a_tune_that_cannot_be_read_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match=r"missing\.abc"):
        compose(tune=tmp_path / "missing.abc")
