"""The filter is fed what the real sender puts out, as each kind of device would return it."""

from random import Random

import pytest

from anton_live.controls.midi_in.echo import EchoFilter, Origin
from anton_live.controls.midi_in.messages import Event, decode
from anton_live.outputs.events import Schedule, Tone
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.settings import MidiSettings

PLAIN = MidiSettings("x")
BEATS = 40


def music(voices, seed=1):
    """Two notes a second in each voice. The bass is on the default map's pads."""
    random = Random(seed)
    return [
        Tone(
            beat * voices + voice,
            voice,
            36 + 9 * (voices - 1 - voice) + random.randrange(8),
            random.randint(66, 96),
            1 + beat / 2,
            1.45 + beat / 2,
            voice / voices,
        )
        for beat in range(BEATS)
        for voice in range(voices)
    ]


def schedules(tones):
    for tick in range(100 * (BEATS // 2 + 2)):
        now = tick / 100
        coming = tuple(tone for tone in tones if tone.end > now and tone.start < now + 2)
        fading_in = min(1, 0.1 + now / 3)
        yield now, Schedule(coming, volume=fading_in) if tick % 10 == 0 else None


def sent(tones, settings=PLAIN):
    events, now = [], 0.0
    sender = MidiSender(settings, lambda data: events.append(decode(data, now)))
    sender.introduce()
    for now, schedule in schedules(tones):
        if schedule:
            sender.follow(schedule, now)
        sender.advance(now + settings.latency, lambda _tone: None)
    sender.silence()
    return events


def late(events, seconds=0.004, **changes):
    def changed(event):
        is_release = event.kind == "note" and not event.value
        kept = event.kind != "note" or is_release
        own = {k: v for k, v in changes.items() if k != "value" or not kept}
        return event._replace(time=event.time + seconds, **own)

    return [changed(event) for event in events]


def doubling(tones, voice, seed=1, velocity=None):
    random, events = Random(seed), []
    for tone in (tone for tone in tones if tone.voice == voice):
        force = velocity or random.randint(60, 100)
        events += [
            Event(tone.start + random.gauss(0.01, 0.02), "note", 1, tone.pitch, force),
            Event(tone.end - random.uniform(0.05, 0.2), "note", 1, tone.pitch, 0),
        ]
    return events


def filtered(tones, events, settings=PLAIN):
    """The events of each origin, and how often an echo was reported."""
    reports, origins = [], {origin: [] for origin in Origin}
    echo, waiting = EchoFilter(settings, lambda: reports.append(1)), sorted(events, reverse=True)
    for now, schedule in schedules(tones):
        if schedule:
            echo.follow(schedule, now)
        while waiting and waiting[-1].time <= now + 0.01:
            origins[echo.origin(waiting[-1])].append(waiting.pop())
    return origins, len(reports)


def strikes(events):
    return [event for event in events if event.kind == "note" and event.value]


@pytest.mark.parametrize(
    ("voices", "settings", "delay"),
    [
        (1, PLAIN, 0.001),
        (4, PLAIN, 0.2),
        (8, PLAIN, 0.004),
        (4, MidiSettings("x", channels=(5,), programs=(2,), latency=0.1), 0.004),
    ],
)
def test_nothing_of_a_true_echo_gets_through_and_it_is_reported_once(voices, settings, delay):
    tones = music(voices)
    origins, reports = filtered(tones, late(sent(tones, settings), delay), settings)
    assert (origins[Origin.PLAYER], origins[Origin.UNSURE], reports) == ([], [], 1)


@pytest.mark.parametrize("change", [{"channel": 1}, {"value": 127}])
def test_an_echo_on_one_channel_or_at_one_velocity_is_known_within_two_chords(change):
    tones = music(4)
    origins, reports = filtered(tones, late(sent(tones), **change))
    assert (strikes(origins[Origin.PLAYER]), reports) == ([], 1)
    assert all(event.time < 1.6 for event in strikes(origins[Origin.UNSURE]))


def test_an_echo_that_is_switched_on_later_presses_no_pad():
    tones = music(4)
    origins, reports = filtered(tones, [e for e in late(sent(tones)) if e.time > 9.99])
    assert (strikes(origins[Origin.PLAYER]), reports) == ([], 1)
    assert len(strikes(origins[Origin.UNSURE])) < 5


@pytest.mark.parametrize(("voice", "velocity"), [(0, None), (0, 80), (2, None)])
@pytest.mark.parametrize("echoing", [False, True])
def test_a_player_who_doubles_a_voice_is_heard(voice, velocity, echoing):
    tones = music(3)
    played = doubling(tones, voice, velocity=velocity)
    origins, reports = filtered(tones, played + (late(sent(tones)) if echoing else []))
    heard = sorted(origins[Origin.PLAYER] + origins[Origin.UNSURE])
    assert [(e.number, e.value) for e in heard] == [(e.number, e.value) for e in sorted(played)]
    assert reports == echoing


def test_a_volume_knob_and_a_program_change_are_heard_through_an_echo():
    tones = music(2)
    own = [Event(9.0, "cc", 1, 7, 30), Event(9.5, "program", 1, 2, 127)]
    assert filtered(tones, own + late(sent(tones)))[0][Origin.PLAYER] == own


def test_a_light_that_comes_back_is_no_press_unless_lights_are_known_not_to():
    def pad(time):
        return Event(time, "note", 10, 36, 127)

    echoing, quiet = EchoFilter(None, print), EchoFilter(None, print)
    echoing.expect_lights([pad(1)])
    assert [echoing.origin(pad(time)) for time in (1.01, 1.02)] == [Origin.ECHO, Origin.PLAYER]
    quiet.expect_lights([pad(0), pad(1)])
    assert quiet.origin(pad(1.01)) is Origin.PLAYER
