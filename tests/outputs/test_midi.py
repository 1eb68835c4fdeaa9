import asyncio
import os
import signal
from pathlib import Path
from time import monotonic

import psutil
import pytest

from anton_live.errors import SetupError
from anton_live.outputs.events import Schedule, Signal
from anton_live.outputs.midi import MidiOutput
from anton_live.outputs.settings import MidiSettings
from tests.support.outputs import chord, eventually, opened, run_of

pytestmark = pytest.mark.needs("jackd")
ENDLESS = [40 + n % 50 for n in range(600)]


async def test_a_listener_to_the_virtual_port_gets_exactly_the_schedule(jack):
    ear, lines = jack.receiver(), []
    settings = MidiSettings("virtual", channels=(5,), programs=(20,))
    async with opened(MidiOutput(settings, lines.append)) as output:
        jack.connect("anton-live:out", ear.port)
        await eventually(lambda: ear.messages)
        tones = run_of([60, 62, 62, 64], 0.05)
        for _ in range(3):
            output.play(Schedule(tones, (Signal(1, tones[0].start, b"\xfa"),), volume=0.5))
            await asyncio.sleep(0.07)
        await eventually(lambda: len(ear.strikes()) == 4 and not ear.hanging())
    notes = [byte for p in (60, 62, 62, 64) for byte in (f"94{p:x}50", f"84{p:x}00")]
    await eventually(lambda: ear.controls(120))
    heard = [message.data.hex() for message in ear.messages]
    assert heard == ["c413", "b40740", "fa", *notes, "b47b00", "b47800"]
    assert len(output.onset_errors) == 4
    assert min(output.onset_errors) >= 0
    assert lines == []


async def test_outputs_that_start_together_or_wait_each_get_a_name_of_their_own(jack):
    ear = jack.receiver()
    async with opened(MidiOutput(MidiSettings("absent"), print, wait=True)):
        outputs = [MidiOutput(MidiSettings("ear"), print) for _ in range(3)]
        await asyncio.gather(*(output.open() for output in outputs))
        senders = jack.ports("-c", ear.port)[1:]
        await asyncio.gather(*(output.close() for output in outputs))
    assert sorted(senders) == [f"anton-live-0{n}:out" for n in (1, 2, 3)]


async def test_a_missing_port_is_an_error_that_lists_the_others(jack):
    jack.receiver("piano")
    with pytest.raises(SetupError, match=r"matches 'organ'; there are: .*'piano:in'"):
        await MidiOutput(MidiSettings("organ"), print).open()


async def test_a_port_is_waited_for_and_reopened_after_unplugging(jack):
    lines = []
    async with opened(MidiOutput(MidiSettings("EAR"), lines.append, wait=True)) as output:
        tones = run_of(ENDLESS, 0.05)
        output.play(Schedule(tones))
        for round_ in (1, 2):
            await eventually(lambda n=round_: len(lines) == 2 * n - 1)
            plugged = monotonic()
            ear = jack.receiver()
            first = (await eventually(ear.strikes))[0]
            assert first.key[1] in [t.pitch for t in tones if plugged < t.start <= first.time]
            await eventually(lambda n=round_: len(lines) == 2 * n)
            if round_ == 1:
                ear.close()
    assert "'ear:in' is disconnected" in lines[2]
    assert lines[1] == lines[3] == "MIDI output is back: ear:in"


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP])
async def test_a_lost_child_is_replaced_with_its_connections_and_its_notes_end(jack, fault):
    ear, lines = jack.receiver(), []
    async with opened(MidiOutput(MidiSettings("virtual"), lines.append)) as output:
        jack.connect("anton-live:out", ear.port)
        await eventually(lambda: ear.messages)
        held = Schedule(chord(72, 67, 64, 48))
        output.play(held)
        await eventually(
            lambda: len(ear.hanging()) == len(output.child.memory.get("keys", ())) == 4
        )
        lost = output.child.pid
        os.kill(lost, fault)
        for _ in range(3000):  # Far more than a pipe holds.
            output.play(held)
        await eventually(lambda: len(lines) == 2 and not ear.hanging())
        assert not psutil.pid_exists(lost)
        output.play(Schedule(chord(50, first_id=9)))
        await eventually(lambda: ear.hanging() == [(1, 50)])
    assert len(ear.strikes()) == 5
    assert lines[1] == "MIDI output is back: anton-live:out"


async def test_a_release_that_a_fault_may_have_swallowed_is_sent_again(jack):
    ear = jack.receiver()
    async with opened(MidiOutput(MidiSettings("ear"), print)) as output:
        output.play(Schedule(chord(60)))
        await eventually(ear.hanging)
        output.play(Schedule())
        await eventually(lambda: not ear.hanging())
        os.kill(output.child.pid, signal.SIGKILL)
        await eventually(lambda: sum(message.is_release for message in ear.messages) >= 2)
    assert {message.key for message in ear.messages if message.is_release} == {(1, 60)}


async def test_closing_after_the_child_has_died_still_ends_its_notes(jack):
    ear = jack.receiver()
    async with opened(MidiOutput(MidiSettings("ear"), print)) as output:
        output.play(Schedule(chord(60)))
        await eventually(lambda: ear.hanging() and output.child.memory.get("keys"))
        os.kill(output.child.pid, signal.SIGKILL)
    await eventually(lambda: not ear.hanging())


async def test_a_frozen_then_restarted_server_is_reported_once_each_time(jack):
    ear, lines = jack.receiver(), []
    async with opened(MidiOutput(MidiSettings("ear"), lines.append)) as output:
        tones = run_of(ENDLESS, 0.05)
        output.play(Schedule(tones))
        await eventually(ear.strikes)
        jack.freeze()
        frozen = monotonic()
        await eventually(lambda: lines)
        missed = {t.pitch for t in tones if frozen + 0.2 < t.start < monotonic() - 0.05}
        before = len(ear.strikes())
        jack.thaw()
        await eventually(lambda: len(lines) == 2 and len(ear.strikes()) > before + 5)
        assert missed.isdisjoint(strike.key[1] for strike in ear.strikes()[before : before + 5])
        jack.kill()
        await eventually(lambda: len(lines) == 3)
        jack.start()
        await eventually(jack.receiver().strikes)
    assert [line.partition(": ")[2] for line in lines] == [
        "the JACK server does not answer",
        "ear:in",
        "the JACK server has stopped",
        "ear:in",
    ]


async def test_a_connection_that_is_listed_but_dead_is_made_anew(jack):
    ear, lines = jack.receiver(), []
    # After a quick replug, libjack may go on waking the listener's predecessor.
    wakeup = Path(f"/dev/shm/jack_sem.{os.getuid()}_{jack.name}_ear")
    real = wakeup.rename(wakeup.with_name(f"{wakeup.name}-aside"))
    wakeup.write_bytes(real.read_bytes())
    async with opened(MidiOutput(MidiSettings("virtual"), lines.append)) as output:
        real.rename(wakeup)
        jack.connect("anton-live:out", ear.port)
        output.play(Schedule(run_of(ENDLESS, 0.05)))
        await eventually(ear.strikes)
    assert [line.partition(": ")[2] for line in lines] == [
        "JACK does not pass anything to 'ear:in'",
        "anton-live:out",
    ]
