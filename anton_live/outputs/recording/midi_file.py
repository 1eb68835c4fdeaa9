"""The `.mid` recording: a tempo track, then a track for each voice with its written notes."""

import struct
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from mido import Message, MetaMessage, bpm2tempo
from mido.midifiles.meta import encode_variable_int

from anton_live.formats.header import header_text
from anton_live.music.meter import Meter
from anton_live.music.score import PhraseHead, Score
from anton_live.outputs.events import Passage, PlayedNote
from anton_live.outputs.midi_sender import PAN, VOLUME, controller_value
from anton_live.outputs.midi_tuning import Bender, mpe_configuration
from anton_live.outputs.recording.files import with_cuts
from anton_live.outputs.recording.padded import LEAST_PADDING, Growth, PaddedFile
from anton_live.outputs.settings import MidiSettings

TICKS = 10080
"""In a quarter note: it divides by 32, 9, 5 and 7, so Farey rhythms are exact."""
_LONGEST_DELTA = 2**28 - 1
_MOST_PHRASES = 1000
_SLOWEST = 2**24 - 1
_END_OF_TRACK = b"\x00\xff\x2f\x00"
_RELEASE, _SETTING, _STRIKE = range(3)


def _ticks(position: Fraction) -> int:
    return round(position * TICKS)


def _filler(size: int) -> bytes:
    """A sequencer-specific event, under the id for non-commercial use, which players skip."""
    length = size - LEAST_PADDING
    return b"\x00\xff\x7f" + bytes([length]) + b"\x7d" * length


class _Track:
    """Holds back the events that a later passage may still have to precede."""

    def __init__(self) -> None:
        self._tick = 0
        self._waiting: list[tuple[int, int, bytes]] = []

    def put(self, tick: int, message: Message | MetaMessage, order: int = _SETTING) -> None:
        self._waiting.append((max(tick, self._tick), order, bytes(message.bytes())))

    def grow(self, settled: int) -> Growth:
        events = sorted(self._waiting, key=lambda event: event[:2])
        final, draft, tick = bytearray(), bytearray(), self._tick
        for time, _, data in events:
            target = final if time < settled else draft
            while time - tick > _LONGEST_DELTA:
                target += bytes(encode_variable_int(_LONGEST_DELTA)) + _filler(LEAST_PADDING)[1:]
                tick += _LONGEST_DELTA
            target += bytes(encode_variable_int(time - tick)) + data
            tick = time
            if time < settled:
                self._tick = time
        self._waiting = [event for event in events if event[0] >= settled]
        return Growth(bytes(final), bytes(draft))


class MidiRecorder:
    def __init__(self, path: Path, header: Score, settings: MidiSettings) -> None:
        self._settings, self._header = settings, header
        self._phrases: list[PhraseHead] = []
        self._conductor = _Track()
        self._voices: list[_Track] = []
        self._pans: dict[int, int] = {}
        self._bender = Bender(centred=True, fixed_range=settings.bend_range)
        self._bent_until: dict[int, int] = {}
        """For each voice that has been bent, the tick at which its last note ends."""
        self._volume: float | None = None
        self._patch: str | None = None
        self._meter: Meter | None = None
        title = (header.title or "anton-live").encode("latin-1", "replace").decode("latin-1")
        self._conductor.put(0, MetaMessage("track_name", name=title))
        for message in mpe_configuration() if settings.mpe else ():
            self._conductor.put(0, Message.from_bytes(message))
        self._set_meter(0, header.meter)
        self._set_tempo(0, header.tempo or 120)
        self._seat(len(header.voices))
        self._file = PaddedFile(path, self._layout, _filler, map(str, range(len(self._voices) + 1)))
        self._write(0)

    def add(self, passage: Passage) -> None:
        self._seat(max((played.tone.voice + 1 for played in passage.notes), default=0))
        for head in passage.phrases:
            self._set_meter(_ticks(head.start), head.meter or self._header.meter)
        self._note_phrases(passage)
        for change in passage.changes:
            if change.name == "tempo":
                self._set_tempo(_ticks(change.position), float(change.value))
            elif change.name == "volume":
                self._volume = float(change.value)
                for voice in range(len(self._voices)):
                    self._control(voice, _ticks(change.position), VOLUME, self._volume)
            elif change.name == "patch":
                self._patch = str(change.value)
                for voice in range(len(self._voices)):
                    self._set_program(voice, _ticks(change.position))
        for played in passage.notes:
            note, tone = played.note, played.tone
            if played.muted:
                continue
            self._tune(played)
            track, start = self._voices[tone.voice], _ticks(note.start)
            if not self._settings.mpe and self._pans.get(tone.voice) != controller_value(tone.pan):
                self._pans[tone.voice] = controller_value(tone.pan)
                self._control(tone.voice, start, PAN, tone.pan)
            key = {"channel": self._settings.channel(tone.voice), "note": note.pitch}
            strike = Message("note_on", velocity=note.velocity or tone.velocity, **key)
            track.put(start, strike, _STRIKE)
            track.put(max(_ticks(note.end), start + 1), Message("note_off", **key), _RELEASE)
        self._write(_ticks(passage.settled))

    def close(self) -> None:
        if len(self._phrases) < _MOST_PHRASES:
            self._header = replace(self._header, phrases=tuple(self._phrases))
        for voice, tick in self._bent_until.items():
            for message in self._bender.reset(self._settings.channel(voice)):
                self._voices[voice].put(tick, Message.from_bytes(message))
        if self._bent_until:
            with suppress(OSError):  # A full disk has been reported already.
                self._write(0)
        self._file.close()

    def _tune(self, played: PlayedNote) -> None:
        voice, note = played.tone.voice, played.note
        bends = [(float(note.start), played.tone.cents), *(move[:2] for move in played.moves)]
        for position, cents in bends:
            for message in self._bender.bend(self._settings.channel(voice), cents):
                self._voices[voice].put(round(position * TICKS), Message.from_bytes(message))
                self._bent_until[voice] = 0
        if voice in self._bent_until:
            self._bent_until[voice] = _ticks(note.end)

    def _note_phrases(self, passage: Passage) -> None:
        """The finished file names its phrases, so that it can be checked like the JSON."""
        self._seat(max((head.voices or 0 for head in passage.phrases), default=0))
        if len(self._phrases) < _MOST_PHRASES:
            self._phrases = with_cuts([*self._phrases, *passage.phrases], passage.cuts)

    def _seat(self, voices: int) -> None:
        for voice in range(len(self._voices), voices):
            self._voices.append(track := _Track())
            track.put(0, MetaMessage("track_name", name=f"Voice {voice + 1}"))
            self._set_program(voice, 0)
            if self._volume is not None:
                self._control(voice, 0, VOLUME, self._volume)

    def _set_program(self, voice: int, tick: int) -> None:
        if (program := self._settings.program(voice, self._patch)) is not None:
            channel = self._settings.control_channel(voice)
            self._voices[voice].put(
                tick, Message("program_change", channel=channel, program=program)
            )

    def _control(self, voice: int, tick: int, control: int, share: float) -> None:
        channel, value = self._settings.control_channel(voice), controller_value(share)
        message = Message("control_change", channel=channel, control=control, value=value)
        self._voices[voice].put(tick, message)

    def _set_meter(self, tick: int, meter: Meter) -> None:
        if meter != self._meter:
            self._meter = meter
            message = MetaMessage("time_signature", numerator=meter.upper, denominator=meter.lower)
            self._conductor.put(tick, message)

    def _set_tempo(self, tick: int, tempo: float) -> None:
        self._conductor.put(tick, MetaMessage("set_tempo", tempo=min(bpm2tempo(tempo), _SLOWEST)))

    def _write(self, settled: int) -> None:
        tracks = enumerate([self._conductor, *self._voices])
        self._file.write({str(number): track.grow(settled) for number, track in tracks})

    def _layout(self, sizes: Mapping[str, int]) -> Iterator[bytes | str]:
        yield struct.pack(">4sIHHH", b"MThd", 6, 1, len(sizes), TICKS)
        text = header_text(replace(self._header, voices=((),) * (len(sizes) - 1)))
        opening = b"\x00" + bytes(MetaMessage("text", text=text).bytes())
        for name, size in sizes.items():
            size += len(opening) + len(_END_OF_TRACK)
            yield from (struct.pack(">4sI", b"MTrk", size), opening, name, _END_OF_TRACK)
            opening = b""
