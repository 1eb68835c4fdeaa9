"""An MPE synth hears each voice in its own tuning."""

import asyncio
from dataclasses import replace
from typing import NamedTuple

import mido
import pytest

from anton_live import read
from anton_live.cli.main import main
from anton_live.config.load import load_config
from anton_live.controls.midi_in.echo import EchoFilter, Origin
from anton_live.controls.midi_in.messages import decode
from anton_live.errors import InputError
from anton_live.outputs.events import Move, Schedule, Tone
from anton_live.outputs.midi_sender import MidiSender
from tests.support.controls import on_stage
from tests.support.outputs import eventually

BEND_STEP = 0.3
"""Half a step of the wheel, in cents, at a range of 48 semitones."""


class Struck(NamedTuple):
    channel: int
    pitch: int
    cents: float


class MpeSynth:
    """A receiver with a lower zone, in which the master channel's bend adds to each member's."""

    def __init__(self, messages):
        self.members, self.master_range, self.member_range = 0, 2, 48
        self.wheels, self._parameters = [0.0] * 16, [None] * 16
        self.struck, self.on_members = [], set()
        for data in messages:
            self._hear(mido.Message.from_bytes(data))

    def cents(self, channel):
        own = self.wheels[channel] * self.member_range if channel else 0
        return 100 * (own + self.wheels[0] * self.master_range)

    def _hear(self, message):
        channel = message.channel
        if channel:
            self.on_members.add(getattr(message, "control", message.type))
        if message.type == "pitchwheel":
            self.wheels[channel] = message.pitch / 8192
        elif message.type == "note_on":
            self.struck.append(Struck(channel + 1, message.note, self.cents(channel)))
        elif message.is_cc(100):
            self._parameters[channel] = message.value
        elif message.is_cc(6) and (channel, self._parameters[channel]) == (0, 6):
            self.members, self.master_range, self.member_range = message.value, 2, 48
            self.wheels = [0.0] * 16
        elif message.is_cc(6) and self._parameters[channel] == 0:
            setattr(self, "member_range" if channel else "master_range", message.value)


def settings(**table):
    return load_config(None, {"midi_out": {"port": "synth", "mpe": True, **table}}).midi_out


def sent_for(tones, midi):
    sent = []
    sender = MidiSender(midi, sent.append)
    sender.introduce()
    sender.follow(Schedule(tones), 0)
    sender.advance(0, lambda _tone: None)
    return sender, sent


@pytest.mark.needs("jackd")
async def test_through_jack_each_voice_is_in_tune_for_a_synth_that_connects_late(jack):
    ear, tones = jack.receiver(), set()
    options = {"style": "quartet", "tempo": 300, "tuning": "meantone", "pitch": 415}
    async with on_stage(midi_out={"port": "virtual", "mpe": True}, **options) as performance:
        performance.subscribe("schedule", lambda schedule: tones.update(schedule.tones))
        await eventually(lambda: performance.outputs[0].onset_errors and tones)
        await asyncio.to_thread(jack.connect, "anton-live:out", ear.port)
        await eventually(lambda: (1, 15) in ear.controls(6))
        early = len(ear.strikes()) + 4
        await eventually(lambda: len(ear.strikes()) > early + 24)
    await eventually(lambda: ear.controls(120) and ear.messages[-1].data[0] >> 4 == 0xD)
    synth = MpeSynth(message.data for message in ear.messages)
    wanted = {(tone.voice + 2, tone.pitch): tone.cents for tone in tones}
    for channel, pitch, cents in synth.struck[early:]:
        assert cents == pytest.approx(wanted[channel, pitch], abs=BEND_STEP)
    assert {struck.channel for struck in synth.struck} == {2, 3, 4, 5}
    assert not synth.on_members & {7, 10, 11, "program_change"}, "they would act on every voice"
    assert (synth.members, synth.member_range, any(synth.wheels)) == (15, 48, False)
    assert not ear.hanging()


@pytest.mark.parametrize("table", [{}, {"channels": [9, 3]}, {"bend_range": 24}])
def test_the_click_after_the_lowest_voice_bends_no_voice(table):
    cents = (-14.0, 10.0, 300.0)
    tones = tuple(Tone(v, v, 60, 80, 0, 1, cents=own) for v, own in enumerate(cents))
    synth = MpeSynth(sent_for(tones, settings(**table))[1])
    sounding = [synth.cents(struck.channel - 1) for struck in synth.struck]
    assert sounding == pytest.approx(cents, abs=BEND_STEP)
    assert synth.member_range == table.get("bend_range", 48)


def test_a_swell_is_pressure_and_a_program_goes_to_the_master_channel():
    midi = settings(programs=[20, 30])
    tone = Tone(1, 1, 60, 80, 0, 2, moves=(Move(1, 0.0, 1.4),))
    sender, sent = sent_for((tone,), replace(midi, swells=True))
    sender.advance(1, lambda _tone: None)
    plain, swollen = (message[1] for message in sent if message[0] == 0xD2)
    assert plain == 107 < swollen
    assert [message for message in sent if message[0] >> 4 == 0xC] == [(0xC0, 19)]


def test_restating_the_settings_does_not_configure_the_zone_again():
    tones = Tone(1, 0, 60, 80, 0, 9), Tone(2, 1, 55, 80, 1, 9)
    sender, sent = sent_for(tones, settings())
    sent.clear()
    sender.introduce_before_next_notes()
    sender.advance(1, lambda _tone: None)
    assert (0xB0, 7, 127) in sent and (0xB0, 100, 6) not in sent


def test_the_echo_of_the_master_volume_turns_no_knob():
    echo = EchoFilter(settings(), lambda: None)
    echo.follow(Schedule(volume=0.5), 0)
    assert echo.origin(decode([0xB0, 7, 64], 0.01)) is Origin.ECHO


def test_the_flag_gives_a_recording_that_is_in_tune_on_an_mpe_synth(tmp_path):
    music = [
        "--rules",
        "anton",
        "--style",
        "trio",
        "--bars",
        "4",
        "--seed",
        "1",
        "--tuning",
        "meantone",
        "--offline",
    ]
    plain, mpe = tmp_path / "plain.mid", tmp_path / "mpe.mid"
    assert main(["play", *music, "--record", str(plain)]) == 0
    assert main(["play", *music, "--record", str(mpe), "--midi-out", "virtual", "--mpe"]) == 0
    wheels, wanted = {}, []
    for message in mido.MidiFile(plain):
        if message.type == "pitchwheel":
            wheels[message.channel] = 200 * message.pitch / 8192
        elif message.type == "note_on":
            wanted.append(wheels.get(message.channel, 0))
    synth = MpeSynth(message.bytes() for message in mido.MidiFile(mpe) if not message.is_meta)
    assert any(wanted) and synth.members == 15
    assert [struck.cents for struck in synth.struck] == pytest.approx(wanted, abs=BEND_STEP + 0.02)
    assert read(mpe).voices == read(plain).voices


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"channels": [1, 2]}, "its own, from 2 to 16"),
        ({"channels": [2, 2]}, "its own, from 2 to 16"),
        ({"port": None}, "MPE needs a port"),
    ],
)
def test_a_set_up_that_cannot_work_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        settings(**table)
