"""A player and a choir whose solver takes time, on a clock that makes that time exact."""

from bisect import bisect_right
from collections import Counter
from dataclasses import replace
from functools import partial
from itertools import pairwise
from math import inf
from random import Random

import pytest

from anton_live.engine.accompany.moments import Answer, PlainAnswers
from anton_live.formats.read import read
from anton_live.live.accompany.keyboard import Touch
from anton_live.live.accompany.piece import Piece
from tests.live.test_random_commands import COMMANDS
from tests.support.oracle import faults
from tests.support.player import (
    SlowSolvers,
    borrowing,
    errors_of_the_choir,
    longest_alone,
    unmatched,
)
from tests.support.slow_clock import SlowClock
from tests.support.stage import Rehearsal

START, STRIDE = 0.06, 0.5
"""In seconds, at tempo 120 in 2/2. Bar 1 begins at the start, and a pulse takes a second."""
TUNE = (74, 72, 69, 71, 72, 74, 77, 76, 74, 72, 69, 71, 74, 73, 74, 69)
CHORALE = {"rules": "chorale", "mode": "major", "meter": "2/2"}
KEY_VELOCITY = 111
"""No other note is as loud."""


class Stage(Rehearsal):
    """`seconds(question)` says how long the solver takes."""

    def __init__(self, folder, seconds, **options):
        self.solvers = SlowSolvers(clock := SlowClock(), seconds)
        given = {"accompany": "top", "style": "duet", "tempo": 120, "count_in": 0, **options}
        with borrowing(self.solvers):
            super().__init__(folder, clock, **given)

    def play(self, pitches, apart=1.0, first=0.0):
        for number, pitch in enumerate(pitches):
            time = START + first + number * apart
            self.clock.at(time, lambda p=pitch: self.performance.press(p, KEY_VELOCITY))
            self.clock.at(time + 0.9 * apart, lambda p=pitch: self.performance.press(p, 0))

    async def run(self):
        await super().run()
        return read(self.path)

    @property
    def fallbacks(self):
        return {name: self.states[-1]["fallbacks"][name] for name in ("plain", "held")}


def owes(answer):
    return any(sound and sound.struck for chord in answer.way_on for sound in chord)


def written(notes):
    return [(note.pitch, note.start) for note in notes]


@pytest.mark.parametrize("seconds", [0.4, 1.5])
async def test_a_slow_solver_loses_no_note_and_leaves_the_player_a_choir(tmp_path, seconds):
    stage = Stage(tmp_path, lambda _: seconds, style="trio", bars=10, count_in=1)
    line = TUNE * 2 + TUNE[:8]
    stage.play(line, apart=STRIDE, first=2)
    score = await stage.run()
    assert written(score.voices[0]) == [(pitch, start) for start, pitch in enumerate(line)]
    assert unmatched(score, stage.ear.tones) == [0, 0, 0]
    assert not errors_of_the_choir(score)
    assert longest_alone(stage.ear.tones, 0, 3) < 0.2
    assert sum(len(notes) for notes in score.voices[1:]) > 6
    assert stage.fallbacks["plain"] >= 5
    assert any("a slower tempo" in (state["problem"] or "") for state in stage.states)


async def test_a_key_that_was_not_prepared_for_gets_a_plain_answer_at_once(tmp_path):
    """Only the plain answers fit into a stride."""
    seconds = {"plain_answers": 0.05, "outlook": 0, "answer": 0.6, "advice": 0.6}
    stage = Stage(tmp_path, lambda asked: seconds[asked[0]], style="trio", bars=8, count_in=1)
    stage.play((*TUNE[:14], 74, 69), first=2)
    score = await stage.run()
    choir = [tone.start - START for tone in stage.ear.tones if tone.voice in (1, 2)]
    assert len(choir) > 12
    assert max(time - round(time) for time in choir if abs(time - round(time)) < 0.3) < 0.025
    assert stage.fallbacks["plain"] >= 12
    assert len(faults(score)) <= 1
    assert [score.voices[2][end].pitch % 12 for end in (0, -1)] == [2, 2], "on the final"


async def test_a_late_key_is_answered_at_once_too(tmp_path):
    """Each key comes just after the choir has stopped waiting for it."""
    stage, answered = Stage(tmp_path, lambda _: 0, style="trio", bars=6, density=1), []
    performance = stage.performance
    performance.accompaniment.answers.prepares = False

    def press(pitch):
        piece, time = performance.accompaniment._piece, stage.clock.now()
        decided = piece.last
        performance.press(pitch, KEY_VELOCITY)
        if any(sound and sound.struck for sound in decided[1].sounds):
            stage.clock.at(time + 0.02, lambda: answered.append(piece.last is not decided))

    for second, pitch in enumerate(TUNE[:11], 1):
        stage.clock.at(START + second + 0.1, partial(press, pitch))
    await stage.run()
    assert len(answered) > 2
    assert all(answered)


@pytest.mark.parametrize("rules", [{}, CHORALE])
async def test_a_solver_that_stops_leaves_no_dissonance_unresolved(tmp_path, rules):
    """It stops for good after the first answer that owes another note."""

    def seconds(_question):
        return inf if any(owes(answer) for _, answer in stage.solvers.replies[-1:]) else 0

    stage = Stage(tmp_path, seconds, style="trio", bars=40, **rules)
    stage.performance.accompaniment.answers.prepares = False
    score = await stage.run()
    (_, moment), answer = stage.solvers.replies[-1]
    assert owes(answer)
    assert not errors_of_the_choir(score)
    last_notes = [notes[-1] for notes in score.voices[1:] if notes]
    assert max(note.start for note in last_notes) > moment.tick / 2
    assert max(note.end for note in last_notes) == 160
    assert stage.fallbacks == {"plain": 0, "held": 159 - moment.tick // 2}


async def test_a_problem_is_reported_while_it_lasts_and_less_is_asked(tmp_path):
    stage = Stage(tmp_path, lambda _: 0.7 if 1 < stage.clock.now() < 9 else 0.07, bars=14)
    stage.play(TUNE[:7], apart=4)
    await stage.run()
    problems = [(state["bar"], bool(state["problem"])) for state in stage.states]
    changes = [later for earlier, later in pairwise(problems) if earlier[1] != later[1]]
    (began, _), (ended, _) = changes
    assert began <= 5 < ended < 14
    on_pulses = [
        q for q, _ in stage.solvers.replies if q[0] == "plain_answers" and not q[1].tick % 4
    ]
    keys = [question[2] for question in on_pulses if not question[1].sounded]
    assert keys[0] == keys[-1] > min(keys)
    assert not any(state["player"]["good"] for state in stage.states if state["bar"] == 4)


async def test_keys_that_reach_a_stalled_process_late_keep_their_places(tmp_path):
    stage = Stage(tmp_path, lambda _: 0.2, style="trio", bars=5)

    def stall():
        stage.clock._now += 3.4
        stage.performance.accompaniment.step(stage.clock.now())

    def deliver():
        for second, pitch in zip((2, 3, 4), TUNE[2:], strict=False):
            for time, velocity in ((second, 80), (second + 0.9, 0)):
                stage.performance.accompaniment.touch(Touch(START + time, pitch, velocity))

    stage.play(TUNE[:2])
    stage.clock.at(START + 1.95, stall)
    stage.clock.at(START + 5.6, deliver)
    stage.play(TUNE[5:8], first=6)
    score = await stage.run()
    assert written(score.voices[0]) == list(zip(TUNE, (0, 2, 4, 6, 8, 12, 14, 16), strict=False))
    assert unmatched(score, stage.ear.tones)[1:] == [0, 0]
    assert not errors_of_the_choir(score)


async def test_every_note_sounds_while_the_choir_catches_up_with_the_clock(tmp_path, monkeypatch):
    """The process stalls with each answer that owes another note, until that is due as well."""
    ask, stalls = SlowSolvers.ask, []

    async def stalling(solvers, seating, question):
        reply = await ask(solvers, seating, question)
        if question[0] == "answer" and owes(reply):
            stalls.append(question[1].tick)
            solvers.clock._now += 1.3
        return reply

    monkeypatch.setattr(SlowSolvers, "ask", stalling)
    stage = Stage(tmp_path, lambda _: 0, style="trio", bars=20, density=1)
    stage.performance.accompaniment.answers.prepares = False
    score = await stage.run()
    assert stalls
    assert unmatched(score, stage.ear.tones) == [0, 0, 0]
    assert not errors_of_the_choir(score)


async def test_a_key_after_the_choirs_last_decision_is_recorded(tmp_path):
    stage = Stage(tmp_path, lambda _: 0.2)
    stage.play([74, 72], apart=1.25)
    stage.clock.at(START + 1.3, stage.performance.end)
    assert written((await stage.run()).voices[0]) == [(74, 0), (72, 2.5)]


class Witness:
    """Notes where the music stood at each key and each tone, and what the choir chose to sing."""

    def __init__(self, stage, monkeypatch):
        self.stage, self.keys, self.places, self.sung = stage, [], {}, []
        self._playback, take = stage.performance.playback, Piece.take
        stage.performance.subscribe("schedule", self._see)

        def watched(piece, moment, answer, velocity):
            if moment.tick >= piece.skips_to or moment.sounded:
                self.sung.append(answer)
            take(piece, moment, answer, velocity)

        monkeypatch.setattr(Piece, "take", watched)

    def _see(self, schedule):
        for tone in schedule.tones:
            self.places.setdefault(tone.id, self._playback.position_now())

    def press(self, pitch):
        transport, now = self._playback.transport, self.stage.clock.now()
        before, position, after = (transport.position_at(now + gap) for gap in (-0.01, 0, 0.01))
        self.stage.performance.press(pitch, KEY_VELOCITY)
        if player := self.stage.performance.state["player"]:
            assert player["pitch"] == pitch
        if before < position < after:
            self.keys.append((pitch, transport.position_at(now)))  # A followed key moves the beat.

    def fallbacks(self):
        replies = [reply for _, reply in self.stage.solvers.replies]
        kinds = {id(reply): None for reply in replies if isinstance(reply, Answer)}
        for plain in (reply for reply in replies if isinstance(reply, PlainAnswers)):
            answers = (*plain.to_keys.values(), plain.otherwise, plain.to_rest)
            kinds |= {id(answer): "plain" for answer in answers}
        counts = Counter(kinds.get(id(answer), "held") for answer in self.sung)
        return {name: counts[name] for name in ("plain", "held")}


def give_random_commands(stage, random, seconds):
    """A muted note is recorded on purpose, and each other set-up would cost a grounding."""
    commands = [each for each in COMMANDS if each[0] not in ("mode", "mute")]
    commands += [("accompany", ["off", "on", "on", "bass", "top"])] * 3
    for _ in range(seconds // 2):
        name, values = random.choice(commands)
        stage.send_at(time := random.uniform(0, seconds), name, random.choice(values))
        if name in ("stop", "pause"):
            stage.send_at(time + random.uniform(1, 5), "play")


def play_at_random(witness, random, seconds):
    stage, time, pitch = witness.stage, START, 67
    while time < seconds:
        pitch = min(max(pitch + random.choice((-5, -2, -2, -1, 0, 1, 2, 2, 3, 7)), 55), 79)
        span = STRIDE * random.choice((0.5, 1, 1, 2, 2, 2, 3, 4))
        down = max(0, time + random.gauss(0, 0.02))
        stage.clock.at(down, lambda p=pitch: witness.press(p))
        stage.clock.at(
            down + span * random.uniform(0.3, 0.7), lambda p=pitch: stage.performance.press(p, 0)
        )
        time += span


def player_at(score, position):
    """The player's voice there, from 1, if there is one."""
    starts = [head.start for head in score.phrases]
    return score.phrases[max(bisect_right(starts, position) - 1, 0)].details.get("player")


@pytest.mark.parametrize(
    ("seed", "shares", "seconds", "options"),
    [
        (1, (0.02,), 3, {}),
        (2, (0.3,), 24, {"follow_player": True}),
        (3, (1,), 40, {"count_in": 1}),
        (4, (3,), 40, {"style": "trio", "meter": "3/4"}),
        (5, (0.02, 0.1, 0.5, 1, 3), 30, {**CHORALE, "style": "trio"}),
    ],
)
async def test_random_commands_and_solve_times(
    tmp_path, monkeypatch, seed, shares, seconds, options
):
    """Each question takes one of these shares of the time that its answer is played for."""
    random = Random(seed)
    stage = Stage(tmp_path, lambda _: STRIDE * random.choice(shares), seed=seed, **options)
    witness = Witness(stage, monkeypatch)
    give_random_commands(stage, random, seconds)
    play_at_random(witness, random, seconds)
    stage.clock.at(seconds + 1.3, stage.performance.end)
    score = await stage.run()

    keys = [
        (pitch, at)
        for pitch, at in witness.keys
        if player_at(score, at) and player_at(score, at + 1)
    ]
    assert len(keys) > 2
    notes = [note for line in score.voices for note in line if note.velocity == KEY_VELOCITY]
    for pitch, position in keys:
        assert any(n.pitch == pitch and abs(n.start - position) <= 0.75 for n in notes), position

    live = tuple(tuple(n for n in line if player_at(score, n.start)) for line in score.voices)
    for voice, line in enumerate(live):
        sung = [note for note in line if note.velocity != KEY_VELOCITY]
        heard = [t for t in stage.ear.tones if t.id < 0 and t.voice == voice and t.end > t.start]
        heard = [tone for tone in heard if tone.velocity != KEY_VELOCITY]
        assert [(t.pitch, t.velocity) for t in heard] == [(n.pitch, n.velocity) for n in sung]
        assert all(
            abs(witness.places[t.id] - n.start) < 2 for t, n in zip(heard, sung, strict=True)
        )

    assert not errors_of_the_choir(replace(score, voices=live))
    assert stage.ear.schedule.tones == ()
    assert max(tone.end for tone in stage.ear.tones) <= stage.clock.now()
    assert stage.fallbacks == witness.fallbacks()
    assert stage.states[-1]["underruns"] == 0
    if min(shares) >= 1 or max(shares) < 0.1:
        assert any(state["problem"] for state in stage.states) == (min(shares) >= 1)
