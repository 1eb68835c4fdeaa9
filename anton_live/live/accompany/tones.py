"""What sounds while a player is accompanied. Each tone is cut short unless it is listed again."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count
from math import ceil

from anton_live.engine.accompany.moments import Sound
from anton_live.live.accompany.keyboard import Key
from anton_live.live.intent import Intent
from anton_live.live.timeline import Segment
from anton_live.live.transport import Transport
from anton_live.music.spelling import key_signature
from anton_live.outputs.events import Output, Schedule, Tone
from anton_live.outputs.expression import pan
from anton_live.outputs.tuning import Tuning, place_of

_LEASE = 2.5
_CLICK_SECONDS, _CLICK_PITCH, _CLICK_IDS = 0.05, 84, -(2**40)


def play_on(
    outputs: Iterable[Output], others: Schedule, player: Sequence[Tone], heard_on: str
) -> Schedule:
    """Returns what any MIDI output is given, whose echo has to be told from a player."""
    told = full = others if heard_on == "off" else others._replace(tones=(*others.tones, *player))
    for output in outputs:
        if heard_on == "synth" and getattr(output, "kind", None) == "midi":
            output.play(told := others)
        else:
            output.play(full)
    return told


class LiveTones:
    """Their ids are negative, so that none is that of a written note."""

    def __init__(self, tuning: Tuning) -> None:
        self._tuning, self._ids = tuning, count(-1, -1)
        self._choir: dict[int, Tone] = {}
        self._keys: dict[Key, Tone] = {}

    def sing(
        self, sounds: Iterable[Sound | None], velocity: int, now: float, under: Intent
    ) -> None:
        self._choir = {
            voice: self._tone(voice, sound.pitch, velocity, now, under, sound.spelling)
            if sound.struck
            else self._choir[voice]
            for voice, sound in enumerate(sounds)
            if sound and (sound.struck or voice in self._choir)
        }

    def hush(self) -> None:
        self._choir = {}

    def choir(self, now: float) -> list[Tone]:
        return [tone._replace(end=now + _LEASE) for tone in self._choir.values()]

    def player(self, keys: Iterable[Key], voice: int, now: float, under: Intent) -> list[Tone]:
        self._keys = {
            key: self._keys.get(key) or self._tone(voice, key.pitch, key.velocity, now, under)
            for key in keys
        }
        return [tone._replace(end=now + _LEASE) for tone in self._keys.values()]

    def clicks(
        self, segment: Segment, pulse: Fraction, transport: Transport, first: float, last: float
    ) -> Iterator[Tone]:
        """On the final, between two positions. Those before the segment count it in."""
        under, beats = segment.intent, int(segment.meter.bar / pulse)
        start = transport.time_of(segment.start)
        for beat in range(
            ceil((first - segment.start) / pulse), ceil((last - segment.start) / pulse)
        ):
            position, weak = segment.start + beat * pulse, bool(beat % beats)
            early = start + float(beat * pulse) * 60 / transport.tempo
            time = early if beat < 0 else transport.onset_of(position)
            pitch = _CLICK_PITCH + under.final % 12 - 12 * weak
            tone = self._tone(under.setup.voices, pitch, 70 if weak else 96, time, under)
            number = _CLICK_IDS - round(position * 48) * 2 - (beat < 0)
            yield tone._replace(id=number, end=time + _CLICK_SECONDS, pan=0.5)

    def _tone(
        self,
        voice: int,
        pitch: int,
        velocity: int,
        start: float,
        under: Intent,
        name: str | None = None,
    ) -> Tone:
        mode, final, key = under.setup.mode, under.final, under.choices.key
        place, signature = place_of(pitch, mode, final, key, name), key_signature(mode, final, key)
        cents = self._tuning.cents(pitch, place, signature)
        side = pan(voice, under.setup.voices)
        return Tone(next(self._ids), voice, pitch, velocity, start, start, side, cents)
