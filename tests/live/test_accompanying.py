"""Whole performances with a player, on a clock that never waits."""

import json
from fractions import Fraction
from itertools import pairwise
from random import Random
from statistics import fmean, median

import pytest

from anton_live.errors import InputError, SetupError
from anton_live.formats.read import read
from anton_live.live.accompany.keyboard import Touch
from anton_live.performance import Performance
from tests.live.test_random_commands import COMMANDS
from tests.support.oracle import faults
from tests.support.player import (
    SharedSolvers,
    borrowing,
    drifting,
    errors_of_the_choir,
    played_along,
    steady,
    typed,
)
from tests.support.stage import Ear, Rehearsal

OPENING = "D5:4 A4:4 C5:3 B4:1 A4:2 G4:2"
LINE = typed(f"{OPENING} F4:4 E4:4 D4:4 r:8 A4:4 B4:2 C5:2 D5:4 A4:2 D5:4 C#5:2 D5:16")
START = 0.06
"""When bar 1 begins without a count-in. At tempo 120 a bar then takes 2 seconds."""


async def along(line, folder, timing=None, **options):
    return await played_along(line, folder, timing, SharedSolvers(), **{"style": "duet", **options})


def on_stage(folder, prepares=False, **options):
    given = {"accompany": "top", "style": "duet", "tempo": 120, "count_in": 0, **options}
    with borrowing(SharedSolvers()):
        stage = Rehearsal(folder, **given)
    stage.performance.accompaniment.answers.prepares = prepares
    return stage


def play(stage, pitch, seconds, length, velocity=80):
    for time, force in ((seconds, velocity), (seconds + length, 0)):
        stage.clock.at(START + time, lambda f=force: stage.performance.press(pitch, f))


def plain(notes):
    return [(note.pitch, note.start, note.length) for note in notes]


async def test_two_lines_that_begin_alike_get_the_same_accompaniment_until_they_part(tmp_path):
    """Each has a solver process of its own, as two real performances would."""
    one, other = [
        await played_along(typed(f"{OPENING} {rest}"), tmp_path, style="trio", bars=6)
        for rest in ("F4:4 E4:4", "B4:2 C5:2 D5:2")
    ]
    parting = one.start + 16 * 60 / 152

    def heard(take, early):
        return [
            (t.voice, t.pitch, t.velocity, round(t.start, 6))
            for t in take.tones
            if (t.start < parting) == early
        ]

    assert len(heard(one, True)) > 12
    assert heard(one, True) == heard(other, True)
    assert heard(one, False) != heard(other, False)


async def test_a_line_is_accompanied_recorded_and_replayed(tmp_path):
    take = await along(LINE, tmp_path, style="trio")
    score = take.score
    assert score.details["player"] == 1
    assert plain(score.voices[0]) == plain(LINE.voices[0])
    assert not errors_of_the_choir(score)
    assert len(faults(score)) <= 1
    assert all(sum(note.length for note in notes) > 0.7 * LINE.length for notes in score.voices[1:])
    assert any(28 <= note.start < 36 for notes in score.voices for note in notes), "in the rest"
    assert {24, 56} & {mark.start for mark in score.marks if mark.kind == "cadence"}
    assert {notes[-1].end for notes in score.voices} == {LINE.length}
    again = tmp_path / "again.json"
    await Performance(replay=tmp_path / "along.json", offline=True, record=again).run()
    assert (read(again).voices, read(again).details["player"]) == (score.voices, 1)
    assert sorted(read(again).marks, key=str) == sorted(score.marks, key=str)


async def test_the_choir_takes_up_what_the_player_has_played(tmp_path):
    line = typed("A4:2 G4:2 F4:2 E4:2 D4:4 r:12 " * 4)
    score = (await along(line, tmp_path, style="trio")).score
    entries = [mark for mark in score.marks if mark.kind == "subject"]
    assert entries
    for mark in entries:
        notes = [note for note in score.voices[mark.voice] if note.start >= mark.start][:4]
        assert [note.start - mark.start for note in notes] == [0, 2, 4, 6]
        assert all(a.pitch - b.pitch in (1, 2) for a, b in pairwise(notes))


@pytest.mark.parametrize(
    ("voice", "style", "meter"), [("bass", "duet", "3/2"), ("2", "trio", "2/2")]
)
async def test_other_voices_and_metres_with_a_loose_player(tmp_path, voice, style, meter):
    line = typed("D4:4 F4:2 E4:4 D4:2 G4:3 F4:1 E4:2 A3:6 D4:6", meter=meter)
    options = {"accompany": voice, "style": style}
    score = (await along(line, tmp_path, steady(0.04, Random(1)), **options)).score
    assert score.details["player"] == 2
    assert plain(score.voices[1]) == plain(line.voices[0])
    assert not errors_of_the_choir(score)
    assert score.voices[0][-1].end > line.length, "the choir closes after the file"


@pytest.mark.parametrize("seed", range(2))
async def test_wild_playing_breaks_no_rule_of_the_choir_and_hangs_no_note(tmp_path, seed):
    stage, random, time = on_stage(tmp_path, style="trio", bars=8), Random(seed), 0.0
    while (time := time + random.choice((0.01, 0.07, 0.3, 0.5, 0.9))) < 15:
        play(
            stage,
            random.choice((random.randrange(128), *[random.randrange(58, 80)] * 4)),
            time,
            random.random(),
        )
        pedal = Touch(START + time, None, random.random() < 0.2)
        stage.clock.at(pedal.time, lambda p=pedal: stage.performance.accompaniment.touch(p))
    stage.send_at(5, "panic")
    stage.send_at(7, "pause")
    stage.send_at(8, "play")
    await stage.run()
    score = read(stage.path)
    assert not errors_of_the_choir(score)
    assert all(sum(note.length for note in notes) > 16 for notes in score.voices)
    assert not stage.ear.schedule.tones


async def test_the_player_is_counted_in_and_may_have_a_click(tmp_path):
    for click, count in ((False, 4), (True, 8)):
        stage = on_stage(tmp_path, count_in=2, click=click, bars=2)
        counting = stage.state_at(1)
        await stage.run()
        clicks = [tone.start - START for tone in stage.ear.tones if tone.voice == 2]
        assert clicks == pytest.approx(list(range(count)))
        assert 4 <= min(tone.start for tone in stage.ear.tones if tone.voice == 1) - START < 4.1
        assert counting["player"]["counting_in"]
        assert len(read(stage.path).voices) == 2


async def test_a_key_is_answered_at_once_as_loudly_and_with_advice(tmp_path):
    stage = on_stage(tmp_path, prepares=True, bars=3)
    for pitch, time, velocity in ((74, 0.02, 40), (69, 1.03, 40), (75, 2.0, 120), (74, 3.0, 120)):
        play(stage, pitch, time, 0.96, velocity)
    before, after = stage.state_at(START + 0.9), stage.state_at(START + 2.9)
    await stage.run()
    choir = [tone for tone in stage.ear.tones if tone.voice == 1]
    assert choir[0].start == pytest.approx(START + 0.02, abs=0.002)
    soft, loud = ([t.velocity for t in choir if (t.start > 2) == late] for late in (False, True))
    assert fmean(soft) + 30 < fmean(loud)
    assert before["player"]["broken"] is None
    assert {"pitch": 72, "name": "C5"} in before["player"]["good"]
    assert (
        "Eb5" in after["player"]["broken"]["message"]
        or "D#5" in after["player"]["broken"]["message"]
    )


@pytest.mark.parametrize(("sound", "heard"), [(None, [1, 0]), ("all", [1, 1]), ("off", [0, 0])])
async def test_where_the_player_sounds(tmp_path, sound, heard):
    stage = on_stage(tmp_path, bars=1, player_sound=sound)
    midi = Ear(stage.clock)
    midi.kind = "midi"
    stage.performance._own_outputs.append(midi)
    play(stage, 74, 0, 1)
    recorded = await stage.run()
    assert [sum(t.voice == 0 for t in ear.tones) for ear in (stage.ear, midi)] == heard
    assert [note["pitch"] for note in recorded["voices"][0]] == [74]


async def test_it_is_switched_on_and_off_during_a_performance(tmp_path):
    stage = on_stage(tmp_path, accompany=None, bars=14)
    stage.send_at(1, "accompany", "bass")
    for second in range(1, 26):
        play(stage, 50 + 2 * (second % 2), second, 0.95)
    during = stage.state_at(10)
    stage.send_at(10.5, "accompany", "off")
    recorded = await stage.run()
    players = [(Fraction(head["start"]), head.get("player")) for head in recorded["phrases"]]
    first = min(start for start, player in players if player)
    last = min(start for start, player in players if start > first and not player)
    line = [n for n in read(stage.path).voices[1] if first <= n.start < last]
    assert [note.start for note in line] == list(range(int(first), int(last), 2))
    assert {note.pitch for note in line} == {50, 52}
    assert (during["accompany"], during["player"]["voice"], recorded["player"]) == ("bass", 2, 2)
    assert (stage.states[-1]["player"], stage.states[-1]["underruns"]) == (None, 0)
    again = tmp_path / "again.json"
    await Performance(replay=stage.path, offline=True, record=again).run()
    assert json.loads(again.read_text())["voices"] == recorded["voices"]


async def test_stop_closes_the_piece_and_play_counts_in_again(tmp_path):
    stage = on_stage(tmp_path, count_in=1, bars=8)
    stage.send_at(3, "stop")
    stopped = stage.state_at(14)
    stage.send_at(15, "play")
    await stage.run()
    assert stopped["status"] == "stopped"
    assert not [tone for tone in stage.ear.tones if tone.start < 15 and tone.end > 12.2]
    assert [round(tone.start) for tone in stage.ear.tones if tone.voice == 2] == [0, 1, 15, 16]
    assert not errors_of_the_choir(read(stage.path))


@pytest.mark.parametrize("change", [0.2, -0.2])
async def test_the_tempo_follows_and_the_choir_waits_at_the_last_note(tmp_path, change):
    take = await along(LINE, tmp_path, drifting(change, LINE.length), follow_player=True)
    line = LINE.voices[0]
    assert [note.start for note in take.score.voices[0]] == [note.start for note in line]
    before_the_wait = [error for at, error in take.onset_errors() if at <= line[-1].start]
    assert median(map(abs, before_the_wait)) < 0.04
    assert take.score.tempo_changes[-1][1] / 152 - 1 == pytest.approx(0.78 * change, abs=0.04)
    last = take.score.voices[1][-1]
    assert last.start <= line[-1].start + 10
    assert 0 <= last.end - take.score.voices[0][-1].end <= 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"accompany": "top", "rules": "anton"}, "cannot accompany"),
        ({"accompany": "top", "style": "solo"}, "a solo has no voice"),
        ({"accompany": 3, "style": "duet"}, "no voice 3"),
        ({"accompany": "alto"}, "top, bass"),
        ({"player": "missing.mid"}, "missing.mid"),
        ({"follow_player": True, "sync": {"link": True}}, "not both"),
    ],
)
def test_what_cannot_work_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        Performance(**options)


async def test_a_late_key_takes_back_no_note_that_has_sounded(tmp_path):
    stage = on_stage(tmp_path, prepares=True, bars=3)
    for second, pitch in enumerate((74, 72, 69, 71)):
        play(stage, pitch, second + 0.12 * bool(second), 1.2)
    await stage.run()
    line, choir = read(stage.path).voices
    assert [note.start for note in line] == [0, 2, 4, 6]
    assert [tone.pitch for tone in stage.ear.tones if tone.voice == 1] == [n.pitch for n in choir]


async def test_a_change_while_it_is_stopped_holds_for_the_next_piece(tmp_path):
    stage = on_stage(tmp_path, bars=7)
    stage.send_at(1, "stop")
    stage.send_at(12, "accompany", "bass")
    stage.send_at(13, "play")
    play(stage, 50, 13, 1)
    recorded = await stage.run()
    assert recorded["voices"][1][-1]["pitch"] == 50


async def test_a_failing_solver_costs_a_rest_and_not_the_performance(tmp_path, monkeypatch):
    ask = SharedSolvers.ask

    async def failing(self, seating, question):
        if question[0] == "answer" and question[1].tick in (8, 10):
            raise SetupError("it broke")
        return await ask(self, seating, question)

    monkeypatch.setattr(SharedSolvers, "ask", failing)
    stage = on_stage(tmp_path, bars=4)
    await stage.run()
    assert stage.messages.count("it broke") == 1
    assert read(stage.path).voices[1][-1].end == 16


async def test_a_file_brings_its_mode_key_metre_and_voice(tmp_path):
    path, record = tmp_path / "duet.txt", tmp_path / "take.json"
    path.write_text("mode: dorian\nkey: G\nmeter: 4/2\ntempo: 200\nD5:4 D5:4\nG3:4 Bb3:4\n")
    with borrowing(SharedSolvers()):
        options = {"accompany": "bass", "style": "duet", "record": record}
        await Performance(player=path, offline=True, **options).run()
    score = read(record)
    assert (score.mode, score.final % 12, str(score.meter), score.tempo) == (
        "dorian",
        7,
        "2/2",
        200,
    )
    assert plain(score.voices[1]) == [(55, 0, 4), (58, 4, 4)]
    assert score.voices[0][-1].pitch % 12 == 7, "the choir closes on the final"


@pytest.mark.parametrize("seed", range(2))
async def test_random_commands_lose_no_note_and_the_replay_is_identical(tmp_path, seed):
    random, stage = Random(seed), on_stage(tmp_path, count_in=1, follow_player=seed % 2 == 1)
    commands = [each for each in COMMANDS if each[0] not in ("mode", "mute")]
    for _ in range(16):
        name, values = random.choice(
            [*commands, *[("accompany", ["off", "on", "bass", "top"])] * 4]
        )
        stage.send_at(random.uniform(0, 24), name, random.choice(values))
    for second in range(30):
        play(stage, random.choice((62, 64, 65, 67, 69)), second + random.random() / 8, 0.8)
    stage.send_at(25, "play")
    stage.clock.at(30, stage.performance.end)
    recorded = await stage.run()
    score = read(stage.path)
    assert (stage.states[-1]["underruns"], stage.ear.schedule.tones) == (0, ())
    for head, following in pairwise(score.phrases):
        if player := head.details.get("player"):
            notes = [n for n in score.voices[2 - player] if head.start <= n.start < following.start]
            assert notes or head.cut
    again = tmp_path / "again.json"
    await Performance(replay=stage.path, offline=True, record=again).run()
    replayed = json.loads(again.read_text())
    assert (replayed["voices"], replayed["phrases"]) == (recorded["voices"], recorded["phrases"])
