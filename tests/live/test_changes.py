"""When a change arrives. A bar is four seconds, a phrase twelve bars, and a close four."""

import asyncio
from dataclasses import replace
from fractions import Fraction
from random import Random

import pytest
from pytest import approx

from anton_live.music.meter import Meter
from tests.support.slow_stage import SlowRehearsal
from tests.support.stage import a_few_turns, allow_octets, pitches

SUBJECT = "D4 A4 G4 F4"
CHANGES = [
    ("mode", "lydian"),
    ("key", "F"),
    ("style", "trio"),
    ("rules", "fux"),
    ("density", 0.9),
    ("subject", SUBJECT),
]
EVENING = {"evening": {"tempo": 90, "patch": "lute", "mode": "lydian", "density": 0.1}}


@pytest.fixture
def take(rehearse, dice):
    dice.bars, dice.closing_bars = 12, 4
    return rehearse(bars=24, presets=EVENING)


def shows(state, name, value):
    return (state[name] or {}).get("text") == value if name == "subject" else state[name] == value


def first_bar_with(take, name, value):
    return next(state["bar"] for state in take.states if shows(state, name, value))


def announced(take, name):
    return [bar for state in take.states if (bar := state["arrives"].get(name))]


@pytest.mark.parametrize(("name", "value"), CHANGES)
async def test_a_change_comes_after_a_cadence_in_the_bar_that_is_shown(take, dice, name, value):
    take.send_at(5, name, value)
    await take.run()
    assert first_bar_with(take, name, value) == 7
    assert set(announced(take, name)) == {7}
    [closing] = [request for request in dice.requests if request.closing]
    assert closing.goes_on == (name in ("density", "subject"))


@pytest.mark.parametrize(("name", "value"), CHANGES)
async def test_now_brings_it_in_at_the_next_bar_line(take, name, value):
    take.send_at(5, name, value)
    take.send_at(10, "now")
    score = await take.run()
    assert first_bar_with(take, name, value) == 4
    assert list(dict.fromkeys(announced(take, name))) == [7, 4]
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 0] == pitches(score)
    assert take.states[-1]["pending"] == {}


async def test_now_with_nothing_pending_changes_no_note(rehearse):
    plain, take = await rehearse().run(), rehearse()
    take.send_at(5, "now")
    assert (await take.run())["voices"] == plain["voices"]
    assert take.states[-1]["pending"] == {}


async def test_now_hastens_a_stop(take):
    take.send_at(5, "stop")
    take.send_at(6, "now")
    stopped = take.state_at(9)
    take.clock.at(12, take.performance.end)
    await take.run()
    assert (stopped["status"], stopped["pending"]) == ("stopped", {})
    assert max(tone.end for tone in take.ear.tones) < 8.1


async def test_the_answer_to_now_is_ready_before_it_is_pressed(take, dice):
    take.performance.expect_regeneration()
    take.send_at(5, "key", "F")
    asked = []
    take.clock.at(11.8, lambda: asked.append(len(dice.requests)))
    take.send_at(11.9, "now")
    await take.run()
    assert first_bar_with(take, "key", "F") == 4
    later = dice.requests[asked[0] :]
    assert not [
        r for r in later if r.final == 65 and not (r.past or r.differ_from or r.bars_left is None)
    ]


@pytest.mark.parametrize(("name", "value"), [*CHANGES, ("status", "stopped")])
async def test_regenerate_never_puts_off_a_change(take, name, value):
    take.send_at(5, *(("stop",) if name == "status" else (name, value)))
    for seconds in range(9, 60, 3):
        take.send_at(seconds, "regenerate")
    take.clock.at(60, take.performance.end)
    await take.run()
    assert first_bar_with(take, name, value) <= 7


async def test_a_change_arrives_even_if_no_cadence_is_found(take, dice):
    dice.refuses = lambda request: request.closing
    take.send_at(5, "mode", "lydian")
    score = await take.run()
    assert first_bar_with(take, "mode", "lydian") == 7
    assert score["phrases"][0]["cut"]


async def test_a_close_that_is_too_long_is_asked_for_again(take, dice):
    dice.closing_bars = 9
    take.send_at(5, "mode", "lydian")
    score = await take.run()
    assert [(p["start"], p.get("cut")) for p in score["phrases"][1:3]] == [
        ("8", None),
        ("24", None),
    ]


async def test_a_phrase_that_ends_soon_is_left_to_end(take, dice):
    take.send_at(37, "density", 1)
    await take.run()
    assert first_bar_with(take, "density", 1) == 13
    assert not any(request.closing for request in dice.requests)


async def test_a_slow_warm_up_shortens_the_close(take, dice, monkeypatch):
    warm = asyncio.Event()

    def press():
        monkeypatch.setattr(dice, "warm", lambda setup: wait(setup.mode == "lydian"))
        monkeypatch.setattr(take.performance.lookahead, "caught_up", a_few_turns)
        take.performance.send("mode", "lydian")

    async def wait(cold):
        if cold:
            await warm.wait()

    take.clock.at(5, press)
    warming = take.state_at(10)
    take.clock.at(17, warm.set)
    await take.run()
    assert warming["arrives"] == {"mode": None}
    assert first_bar_with(take, "mode", "lydian") == 8


async def test_a_change_that_is_taken_back_in_time_changes_no_note(rehearse):
    plain, take = await rehearse().run(), rehearse()
    take.send_at(5, "mode", "lydian")
    take.send_at(6, "mode", "major")
    assert (await take.run())["voices"] == plain["voices"]


@pytest.mark.parametrize(("hurried", "bar"), [(False, 7), (True, 4)])
async def test_a_preset_arrives_whole(take, hurried, bar):
    take.send_at(5, "preset", "evening")
    if hurried:
        take.send_at(10, "now")
    line = 4 * (bar - 1) + take.performance.playback.lead
    patches = []
    for seconds in (line - 0.2, line - 0.01):
        take.clock.at(seconds, lambda: patches.append(take.ear.schedule.patch))
    await take.run()
    names = ("preset", *EVENING["evening"])
    assert {tuple(state[name] for name in names) for state in take.states} == {
        (None, 60, "organ", "major", 0.5),
        ("evening", 90, "lute", "lydian", 0.1),
    }
    assert first_bar_with(take, "preset", "evening") == bar
    assert "organ" in patches[0] and "lute" in patches[1]
    starts = [tone.start for tone in take.ear.tones if tone.voice == 0][4 * bar - 5 :]
    assert (starts[1] - starts[0], starts[2] - starts[1]) == approx((1, 2 / 3))


async def test_a_later_command_overrules_its_part_of_a_coming_preset(take):
    take.send_at(5, "preset", "evening")
    take.send_at(10, "tempo", 66)
    await take.run()
    assert {state["tempo"] for state in take.states} == {60, 66}
    assert [take.states[-1][name] for name in ("patch", "pending")] == ["lute", {}]


async def test_a_preset_whose_music_cannot_be_had_is_dropped_whole(rehearse, dice):
    dice.refuses = lambda request: request.final == 65
    take = rehearse(presets=EVENING)
    take.send_at(5, "preset", "evening")
    await take.run()
    last = take.states[-1]
    assert [last[name] for name in ("preset", "tempo", "density", "pending")] == [None, 60, 0.5, {}]


async def test_a_subject_is_shown_until_it_is_forgotten(rehearse, dice):
    take = rehearse(subject=SUBJECT, rules="palestrina", bars=24)
    given = take.state_at(1)
    take.clock.at(4.9, dice.requests.clear)
    take.send_at(5, "subject", "None")
    await take.run()
    assert (given["subject"]["text"], given["subject"]["played"]) == (SUBJECT, SUBJECT.split())
    assert next(state["bar"] for state in take.states[3:] if not state["subject"]) == 5
    assert dice.requests and not any(request.subject for request in dice.requests)


async def test_a_choice_for_another_rulebook_is_kept_and_interrupts_nothing(take, dice):
    take.send_at(5, "species", "3")
    await take.run()
    assert first_bar_with(take, "species", "3") == 3
    assert not any(request.closing for request in dice.requests)


async def test_more_voices_than_the_rulebook_has_are_reported(rehearse):
    take = rehearse(style="quartet")
    take.send_at(5, "style", "sextet")
    await take.run()
    assert (take.states[-1]["style"], take.states[-1]["voices"]) == ("sextet", 4)
    assert take.messages == ["anton writes no sextet, so this is a quartet"]


async def test_eight_voices_are_all_heard_and_recorded(rehearse, monkeypatch):
    allow_octets(monkeypatch)
    take = rehearse(style="octet", cues=["5:style quintet", "9:style duet"])
    score = await take.run()
    assert [len(line) for line in score["voices"]] == [48, 48, 32, 32, 32, 16, 16, 16]
    for voice in range(8):
        heard = [tone.pitch for tone in take.ear.tones if tone.voice == voice]
        assert heard == pitches(score, voice=voice)


async def test_a_phrase_may_have_its_own_metre(rehearse, dice, monkeypatch):
    solve = dice.solve

    async def second_in_triple_time(setup, request):
        meter = Meter.parse("3/4") if request.bars_left == 8 else setup.meter
        return replace(await solve(replace(setup, meter=meter), request), meter=meter)

    monkeypatch.setattr(dice, "solve", second_in_triple_time)
    take = rehearse()
    during, after = take.state_at(23), take.state_at(29)
    score = await take.run()
    assert [(s["bar"], s["meter"]) for s in (during, after)] == [(7, "3/4"), (9, "4/4")]
    assert [Fraction(phrase["start"]) for phrase in score["phrases"]] == [0, 16, 28]


@pytest.mark.parametrize("seed", range(6))
async def test_whatever_is_pressed_a_change_keeps_its_bar_or_comes_sooner(take, dice, seed):
    random = Random(seed)
    dice.refuses = lambda request: request.elapsed and request.seed % 5
    others = [("regenerate",), ("now",), ("preset", "evening"), ("subject", "none"), ("tempo", 70)]
    for _ in range(14):
        take.send_at(random.uniform(0, 50), *random.choice([*CHANGES, *others, *others[:1] * 5]))
    presses = []
    take.performance.subscribe(
        "command", lambda command: presses.append((command.name, len(take.states)))
    )
    await take.run()
    for name, since in presses:
        until = next((n for other, n in presses if other == name and n > since), None)
        states = take.states[since:until]
        bars = [bar for state in states if (bar := state["arrives"].get(name))]
        if bars and name != "regenerate":
            assert bars == sorted(bars, reverse=True) and bars[0] <= states[0]["bar"] + 6, name
    assert (take.states[-1]["pending"], take.states[-1]["underruns"]) == ({}, 0)


async def test_a_preset_that_is_pressed_twice_leaves_nothing_pending(tmp_path):
    take = SlowRehearsal(tmp_path, 0.1, bars=30, presets=EVENING)
    take.send_in(2, "preset evening")

    def again_as_it_arrives(bar):
        if take.performance.state["arrives"].get("preset") == bar + 1 and not pressed:
            pressed.append(bar)
            take.performance.send("preset", "evening")
            take.performance.send("style", "quartet")

    pressed = []
    take.performance.subscribe("bar", again_as_it_arrives)
    await take.run()
    assert pressed and take.states[-1]["pending"] == {}


async def test_a_refused_key_does_not_take_back_a_preset_that_has_its_bar(take, dice):
    dice.refuses = lambda request: request.final == 67
    take.send_at(5, "preset", "evening")
    take.send_at(9, "key", "G")
    await take.run()
    assert [take.states[-1][name] for name in ("preset", "tempo", "key")] == ["evening", 90, "F"]


async def test_a_cue_that_yields_no_music_is_dropped_with_the_reason(rehearse, dice):
    dice.refuses = lambda request: request.final == 65
    take = rehearse(cues=["7:key F"])
    score = await take.run()
    assert {phrase["final"] for phrase in score["phrases"]} == {60}
    assert take.messages[0].startswith("key F: no major duet phrase")
