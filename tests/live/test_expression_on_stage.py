"""Breaths, swells, the slowing and holds, as a performance plays them."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from anton_live.engine.requests import Phrase
from anton_live.live.transport import Transport
from anton_live.music.score import Mark, Note, Score
from anton_live.outputs.events import Schedule
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.rubato import Lengthening
from anton_live.outputs.settings import MidiSettings
from tests.support.audio import decibels, sharpest_corner
from tests.support.outputs import needs_pyo
from tests.support.sound import SINE_PATCH, rendered, tones_of
from tests.support.soundfont import needs_samples, write_soundfont

SWITCHES = ("breaths", "swells", "slowing", "fermatas")
UPPER = (
    *(Note(72 - n % 2, Fraction(n), Fraction(1)) for n in range(10)),
    Note(72, Fraction(10), Fraction(3)),
    Note(71, Fraction(13), Fraction(1)),
    Note(72, Fraction(14), Fraction(2)),
)
LOWER = (
    *(Note(55 + n % 2 * 2, Fraction(n), Fraction(1)) for n in range(14)),
    Note(48, Fraction(14), Fraction(2)),
)
MARKS = (
    Mark("fermata", Fraction(1), Fraction(1)),
    Mark("subject", Fraction(4), Fraction(4), 1),
    Mark("suspension", Fraction(12), Fraction(1), 0),
)
SCORE = Score((UPPER, LOWER), "major", 60, tempo=60, marks=MARKS)


@pytest.fixture
def perform(rehearse, dice):
    async def solve(setup, request):
        return Phrase((UPPER, LOWER), 4, joined=False, ends_piece=True, marks=MARKS)

    async def run(expression, prepare=lambda take: None, **options):
        take = rehearse(bars=4, expression=expression, **options)
        prepare(take)
        written = await take.run()
        return [[t for t in take.ear.tones if t.voice == voice] for voice in (0, 1)], written

    dice.solve = solve
    return run


def effects(upper, lower):
    beats = [b.start - a.start for a, b in pairwise(lower)]
    return {
        "breaths": lower[3].end - lower[3].start < 0.8 < upper[3].end - upper[3].start,
        "swells": any(move.level > 1.3 for move in upper[10].moves),
        "slowing": 1 < beats[7] < beats[10] < beats[13] > 1.3,
        "fermatas": beats[1] > 1.5 and lower[-1].end - lower[-1].start > 2.9,
    }


@pytest.mark.parametrize("off", SWITCHES)
async def test_each_can_be_switched_off_alone(perform, off):
    tones, _ = await perform({off: False})
    assert effects(*tones) == {name: name != off for name in SWITCHES}


async def test_the_written_score_is_the_same_and_a_render_plays_as_the_stage_does(perform):
    (plain, written), (shaped, same) = await perform(False), await perform(True, tuning="just")
    assert not any(effects(*plain).values()) and all(effects(*shaped).values())
    assert same == written
    live, offline = [*shaped[0], *shaped[1]], tones_of(SCORE, True, tuning="just")
    for stage, render in zip(live, offline, strict=True):
        since = live[0].start
        assert (stage.start - since, stage.end - since, stage.cents) == approx(
            render[4:6] + render[7:8]
        )


@pytest.mark.parametrize("how", ["send_clock", "follow"])
async def test_a_shared_clock_is_left_alone(perform, monkeypatch, how):
    monkeypatch.setattr("anton_live.performance.plugins", list)
    if how == "follow":
        tones, _ = await perform(True, lambda t: t.clock.at(0.5, lambda: t.performance.follow(60)))
    else:
        tones, _ = await perform(True, sync={"send_clock": True})
    assert [b.start - a.start for a, b in pairwise(tones[1])] == approx([1] * 14)
    assert effects(*tones)["breaths"] and effects(*tones)["swells"]


async def test_a_tempo_change_in_the_slowing_keeps_its_shape(perform):
    (_, steady), _ = await perform(True)
    (_, lower), _ = await perform(True, cues=["4:tempo 120"])
    assert lower[12].start == approx(steady[12].start)
    assert 2 * (lower[14].start - lower[12].start) == approx(steady[14].start - steady[12].start)


spans = st.builds(
    lambda a, n, f: Lengthening(a, a + n, f), *[st.integers(1, 12)] * 2, st.floats(1, 3)
)


@given(st.lists(st.tuples(st.integers(0, 4), st.lists(spans, max_size=4)), max_size=4))
def test_new_plans_never_move_the_past_and_positions_and_times_agree(plans):
    transport, since, positions = Transport(90), 0, [n / 2 for n in range(1, 60)]
    transport.run_to(Fraction(40), 0.0, 0.0)
    transport.set_tempo(Fraction(9), 140)
    for step, lengthenings in plans:
        since, before = since + step, [transport.time_of(p) for p in positions]
        transport.lengthen(since, lengthenings)
        times = [transport.time_of(p) for p in positions]
        assert times[: 2 * since] == approx(before[: 2 * since])
        assert [transport.position_at(time) for time in times] == approx(positions)
        assert all(b - a > 0.2 for a, b in pairwise(times))


def test_midi_swells_by_the_expression_controller_and_leaves_it_full():
    sent, tones = [], tones_of(replace(SCORE, voices=(UPPER,)), {"slowing": 0, "fermatas": 0})
    sender = MidiSender(MidiSettings("x", channels=(1,), swells=True), sent.append)
    for tenth in range(160):
        sender.follow(Schedule(tuple(tones)), tenth / 10)
        sender.advance(tenth / 10, lambda tone: None)
    sender.restore()
    values = [message[2] for message in sent if message[:2] == (0xB0, 11)]
    top = values.index(127)
    assert values[:top] == sorted(values[:top]) and top > 5
    assert (values[0], min(values), *values[-2:]) == (107, 102, 107, 127)


@needs_pyo
@needs_samples
def test_both_synths_swell_by_three_decibels_without_a_click(tmp_path):
    (tmp_path / "sine.py").write_text(SINE_PATCH)
    held = Score(((Note(69, Fraction(0), Fraction(3)),),), "major", 60, tempo=60)
    marks = (Mark("suspension", Fraction(2), Fraction(1), 0),)
    tones = tones_of(replace(held, marks=marks), {"slowing": 0, "fermatas": 0})
    takes = [(str(tmp_path / "sine.py"), tones), (write_soundfont(tmp_path / "s.sf2"), tones)]
    for samples in rendered(tmp_path, takes, 3, reverb=0):
        rise = decibels(samples[87000:89000]) - decibels(samples[4000:9000])
        assert rise == approx(2.9, abs=0.3)
        assert sharpest_corner(samples[4000:95000]) < 0.001
