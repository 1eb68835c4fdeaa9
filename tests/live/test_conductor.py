import asyncio
from fractions import Fraction
from itertools import pairwise

import pytest
from pytest import approx

from anton_live.errors import InputError
from tests.support.stage import a_few_turns, pitches


def onsets(rehearsal, voice=0):
    tones = [tone for tone in rehearsal.ear.tones if tone.voice == voice]
    return [tone.start - tones[0].start for tone in tones]


async def test_the_output_sounds_exactly_the_recorded_notes_on_time(rehearse):
    take = rehearse(bars=10)
    score = await take.run()
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 1] == pitches(score, voice=1)
    assert onsets(take) == approx(list(range(40)))
    assert [(p["start"], p["joined"]) for p in score["phrases"]] == [
        ("0", False),
        ("16", True),
        ("32", True),
    ]
    assert take.states[-1]["underruns"] == 0
    assert take.states[-1]["bar"] == 10


async def test_each_phrase_is_asked_for_with_the_notes_before_it(rehearse, dice):
    score = await rehearse().run()
    second = next(request for request in dice.requests if request.past)
    assert [note.pitch for note in second.past[0]] == pitches(score, 0, 16)
    assert second.past[0][-1].end == 0


async def test_tempo_acts_at_once(rehearse):
    take = rehearse(bars=2)
    take.send_at(2.56, "tempo", 120)
    await take.run()
    assert onsets(take) == approx([0, 1, 2, 2.75, 3.25, 3.75, 4.25, 4.75], abs=0.02)


async def test_a_pause_is_silent_and_loses_no_note(rehearse):
    take = rehearse(bars=2)
    take.send_at(2.5, "pause")
    take.send_at(20, "play")
    paused = take.state_at(10)
    score = await take.run()
    assert (paused["playing"], paused["status"], paused["bar"]) == (False, "paused", 1)
    assert not [tone for tone in take.ear.tones if tone.start < 20 and tone.end > 2.6]
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 0] == pitches(score)
    assert take.states[-1]["underruns"] == 0


async def test_mute_silences_the_outputs_but_not_the_score(rehearse):
    take = rehearse(bars=3, cues=["2:mute on", "3:mute off"])
    score = await take.run()
    assert onsets(take) == approx([0, 1, 2, 3, 8, 9, 10, 11])
    assert len(pitches(score)) == 12


async def test_panic_ends_what_sounds_and_the_music_goes_on(rehearse):
    take = rehearse(bars=1)
    take.send_at(1.3, "panic")
    await take.run()
    assert take.ear.panics == 1
    assert take.ear.tones[2].end == approx(1.3, abs=0.03)
    assert len(onsets(take)) == 4


async def test_regenerate_changes_the_music_from_the_next_bar_line(rehearse):
    plain = await rehearse().run()
    take = rehearse()
    take.send_at(7.9, "regenerate")
    pending = take.state_at(7.95)
    score = await take.run()
    assert pitches(score, 0, 8) == pitches(plain, 0, 8)
    assert pitches(score, 8, 12) != pitches(plain, 8, 12)
    assert pending["pending"] == {"regenerate": None}
    assert score["phrases"][0]["cut"]
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 0] == pitches(score)


async def test_a_press_too_close_to_the_bar_line_waits_for_the_next(rehearse):
    take = rehearse()
    take.send_at(8.04, "regenerate")
    assert [phrase["start"] for phrase in (await take.run())["phrases"]][:2] == ["0", "12"]


async def test_an_alternative_is_ready_before_it_is_asked_for(rehearse, dice):
    take = rehearse()
    take.performance.expect_regeneration()
    asked = []
    take.clock.at(7.8, lambda: asked.append(len(dice.requests)))
    take.send_at(7.9, "regenerate")
    take.clock.at(7.95, lambda: asked.append(dice.requests[asked[0]]))
    await take.run()
    assert not asked[1].elapsed  # Only the phrase after the alternative was left to solve.


async def test_hold_loops_the_phrase_until_it_is_released(rehearse):
    take = rehearse(bars=20)
    take.send_at(5, "hold")
    take.send_at(40, "hold")
    score = await take.run()
    assert pitches(score, 0, 16) == pitches(score, 16, 32) == pitches(score, 32, 48)
    assert pitches(score, 48, 64) != pitches(score, 0, 16)


async def test_stop_closes_with_a_cadence_and_waits(rehearse, dice):
    take = rehearse()
    take.send_at(1, "stop")
    closing, waiting = take.state_at(9), take.state_at(30)
    take.send_at(50, "play")
    score = await take.run()
    assert (closing["playing"], closing["pending"]) == (True, {"stop": None})
    assert (waiting["status"], waiting["pending"], waiting["underruns"]) == ("stopped", {}, 0)
    assert onsets(take)[11:13] == approx([11, 50], abs=0.01)
    assert [(p["start"], p["joined"]) for p in score["phrases"]][1:3] == [
        ("4", True),
        ("12", False),
    ]


async def test_a_new_mode_is_pending_until_it_sounds(rehearse):
    take = rehearse()
    take.send_at(1, "mode", "Phrygian")
    before, after = take.state_at(6), take.state_at(13)
    score = await take.run()
    assert (before["mode"], before["pending"]) == ("major", {"mode": "phrygian"})
    assert (after["mode"], after["key"], after["pending"]) == ("phrygian", "E", {})
    assert (score["phrases"][2]["start"], score["phrases"][2]["final"]) == ("12", 64)


async def test_a_flood_of_values_collapses_to_the_latest(rehearse, dice):
    take = rehearse()
    for step in range(1001):
        take.send_at(2, "density", step / 1000)
        take.send_at(2, "volume", 1 - step / 2000)
    score = await take.run()
    assert {request.density for request in dice.requests} == {0.5, 1}
    assert [(c["command"], c.get("value")) for c in score["commands"]] == [
        ("volume", 0.5),
        ("density", 1),
        ("end", None),
    ]


async def test_cues_take_effect_at_the_start_of_their_bar(rehearse):
    take = rehearse(cues=["7:mode dorian", "7:style trio", "3:tempo 120", "10:regenerate"])
    score = await take.run()
    heads = [(p["start"], p["mode"], p["voices"]) for p in score["phrases"]]
    assert heads == [
        ("0", "major", 2),
        ("16", "major", 2),
        ("24", "dorian", 3),
        ("36", "dorian", 3),
    ]
    assert onsets(take)[7:10] == approx([7, 8, 8.5])
    assert score["voices"][2][0]["start"] == "24"


async def test_a_cued_pause_lasts_as_long_as_the_bars_up_to_the_cued_play(rehearse):
    take = rehearse(bars=3, cues=["2:pause", "4:play"])
    await take.run()
    assert onsets(take)[3:5] == approx([3, 12], abs=0.1)


async def test_a_preset_sends_its_commands(rehearse):
    take = rehearse(presets={"mine": {"tempo": 90, "mode": "lydian"}})
    take.send_at(1, "preset", "MINE")
    await take.run()
    assert [take.states[-1][name] for name in ("preset", "tempo", "mode")] == ["mine", 90, "lydian"]


async def test_ending_early_records_just_the_notes_that_sounded(rehearse):
    take = rehearse(bars=None)
    take.clock.at(21.5, take.performance.end)
    score = await take.run()
    assert [tone.pitch for tone in take.ear.tones if tone.voice == 0] == pitches(score)
    assert Fraction(score["voices"][0][-1]["start"]) == 21
    assert max(tone.end for tone in take.ear.tones) < 21.7


async def test_after_a_long_stall_no_burst_of_notes_follows(rehearse):
    take = rehearse()
    take.clock.at(3.5, lambda: setattr(take.clock, "_now", 500))
    await take.run()
    times = onsets(take)
    assert len(times) == 48
    assert min(later - earlier for earlier, later in pairwise(times)) > 0.99


async def test_a_bad_command_is_refused_and_changes_nothing(rehearse):
    performance = rehearse().performance
    before = performance.state
    for name, value in [("tempo", "nan"), ("mode", "locrian"), ("patch", "/tmp/x.py"), ("go", 1)]:
        with pytest.raises(InputError):
            performance.send(name, value)
    assert performance.state == before


async def test_regenerate_does_not_wait_for_a_solve_that_is_under_way(rehearse, dice, monkeypatch):
    take, gate, solve = rehearse(), asyncio.Event(), dice.solve
    take.performance.expect_regeneration()

    async def slow(*request):
        await gate.wait()
        return await solve(*request)

    def slow_down():
        monkeypatch.setattr(dice, "solve", slow)
        monkeypatch.setattr(take.performance.lookahead, "caught_up", a_few_turns)

    take.clock.at(3, slow_down)
    take.send_at(7.9, "regenerate")
    take.clock.at(9, gate.set)
    assert (await take.run())["phrases"][1]["start"] == "8"
