"""With `--follow-player`: finding the beat again, and writing the take down."""

import re
from random import Random

import mido
import pytest

from anton_live.formats.read import read
from anton_live.formats.write import render
from anton_live.live.accompany.beat import BeatTracker
from anton_live.music.pulse import PULSE
from anton_live.performance import Performance
from tests.support.player import (
    TEMPO,
    SharedSolvers,
    drifting,
    errors_of_the_choir,
    hesitating,
    played_along,
    typed,
    unmatched,
)

MINIMS = typed("D5:2 C5:2 A4:2 B4:2 C5:2 D5:2 F5:2 E5:2 D5:2 C5:2 A4:2 B4:2 D5:4")
TUNE = (0, 4, 8, 10, 12, 16, 24, 28, 32, 36, 42, 44, 48)
"""In ticks."""


def ticks_heard(seconds, tempo):
    """Where keys at these times are written, in a metre whose pulse is the crotchet."""
    tracker, time, position, ticks = BeatTracker(), 0.0, 0.0, []
    for later in seconds:
        tick_seconds = 60 / tempo / PULSE
        beat = tracker.hear(later, position + (later - time) / tick_seconds, tick_seconds, tempo)
        time, position, tempo = later, beat.position, beat.tempo
        ticks.append(beat.tick)
    return ticks, tempo


@pytest.mark.parametrize("tempo", [60, 76, 100, 126])
@pytest.mark.parametrize("pause", [-0.35, -0.2, 0.2, 0.35, 0.5, 0.8, 1.1, 1.5, 2.3, 4])
def test_the_beat_is_found_again_within_two_notes(tempo, pause):
    """The seventh note comes late or early, and the player goes on from there."""
    seconds = [tick * 15 / tempo + pause * (tick >= 24) for tick in TUNE]
    ticks, last_tempo = ticks_heard(seconds, tempo)
    assert ticks[:6] == list(TUNE[:6])
    assert [tick - ticks[8] for tick in ticks[8:]] == [tick - TUNE[8] for tick in TUNE[8:]]
    assert ticks[8] % PULSE == 0
    assert last_tempo == pytest.approx(tempo, rel=0.04)


@pytest.mark.parametrize(
    "rhythm",
    [(0, 4, 10, 12, 18, 20, 24), (0, 4, 6, 10, 12, 16), (0, 4, 7, 8, 12), (0, 4, 14, 16, 20)],
    ids=["dotted", "syncopated", "a semiquaver", "an upbeat after a rest"],
)
def test_a_rhythm_is_not_taken_for_a_hesitation(rhythm):
    assert ticks_heard([tick * 15 / 90 for tick in rhythm], 90) == (list(rhythm), 90)


@pytest.mark.parametrize(("tempo", "pause"), [(100, 0.8), (152, 0.45), (152, -0.3)])
async def test_the_choir_is_with_the_player_again_after_a_hesitation(tmp_path, tempo, pause):
    options = {"style": "duet", "follow_player": True, "tempo": tempo}
    take = await played_along(
        MINIMS, tmp_path, hesitating(8, pause, tempo), SharedSolvers(), **options
    )
    line, choir = take.score.voices
    assert [note.pitch for note in line] == [note.pitch for note in MINIMS.voices[0]]
    assert all(note.start % 2 == 0 for note in line[5:])
    assert all(note.length == 2 for note in line[6:-1])
    keys, answers = ([t.start for t in take.tones if t.voice == voice] for voice in (0, 1))
    heard = dict(zip((note.start for note in choir), answers, strict=True))
    delays = [heard[n.start] - key for n, key in zip(line, keys, strict=True) if n.start in heard]
    assert max(map(abs, delays[-3:])) < 0.01
    assert (unmatched(take.score, take.tones), errors_of_the_choir(take.score)) == ([0, 0], ())
    assert not any(take.states[-1]["fallbacks"].values())


async def test_a_followed_take_is_engraved_with_few_marks_and_keeps_its_exact_tempi(tmp_path):
    line = typed("D5:2 C5:2 A4:2 B4:2 " * 6 + "D5:4")
    timing = drifting(0.2, line.length, 0.02, Random(1))
    take = await played_along(
        line, tmp_path, timing, SharedSolvers(), style="duet", follow_player=True
    )
    changes = take.score.tempo_changes
    assert len(changes) > 20
    paths = [tmp_path / f"again.{suffix}" for suffix in ("json", "mid")]
    await Performance(replay=tmp_path / "along.json", offline=True, record=paths).run()
    assert read(paths[0]).tempo_changes == changes
    in_midi = [each.tempo for each in mido.MidiFile(paths[1]) if each.type == "set_tempo"]
    assert in_midi[-len(changes) :] == [mido.bpm2tempo(tempo) for _, tempo in changes]
    musicxml = render(take.score, "musicxml").decode()
    printed = re.findall(r"<per-minute>(\d+)", musicxml)
    assert 2 <= len(printed) <= 4
    assert int(printed[-1]) > 1.08 * TEMPO
    assert re.findall(r"\\tempo 4 = (\d+)", render(take.score, "lilypond").decode()) == printed
    assert musicxml.count("<sound tempo") == len(printed), "MuseScore prints each of these"
