"""Standard MIDI files, from a sequencer, a notation program or a player's hands."""

import io
from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from mido import MidiFile

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.header import parse_header
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.midi_mend import mended
from anton_live.formats.read.quantize import Played, find_timing
from anton_live.formats.read.releases import written_notes
from anton_live.formats.read.separate import mean_pitch, separate
from anton_live.music.meter import Meter
from anton_live.music.pitch import pitch_class
from anton_live.music.score import Note, Voice
from anton_live.music.spelling import key_signature

_DRUMS = 9
_DEFAULT_TEMPO = 120
_USUAL_TICKS = 480
_FINEST_WRITTEN = 72
_CLEARLY_HIGHER = 2
"""Semitones by which a later track must lie above an earlier one to be taken as the upper."""


class _Struck(NamedTuple):
    start: int
    end: int
    pitch: int
    velocity: int


def read_midi(data: bytes, _hints: Hints) -> list[Draft]:
    draft = Draft()
    file = _open(data, draft)
    ticks = file.ticks_per_beat
    _read_settings(file, ticks, draft)
    tracks = [_streams(track, draft) for track in file.tracks]
    limits.check_notes(sum(len(stream) for track in tracks for stream in track))
    limits.check_voices(sum(map(len, tracks)))
    limits.check_time(
        Fraction(max((n.end for t in tracks for s in t for n in s), default=0), ticks)
    )
    if draft.header and (voices := _as_we_wrote(tracks[1:], ticks)):
        draft.voices = voices
    elif streams := [stream for track in tracks for stream in track]:
        draft.voices = _as_played(streams, ticks, draft)
    return [draft]


def _open(data: bytes, draft: Draft) -> Any:
    sound = mended(data, draft.remark)
    try:
        file = MidiFile(file=io.BytesIO(sound), clip=True)
    except Exception as error:  # mido raises whatever its parsing runs into.
        raise InputError(f"the MIDI file is damaged: {error or 'it ends too soon'}") from None
    if file.type == 2 and len(file.tracks) > 1:
        raise InputError("MIDI type 2 holds separate pieces and is not read; save as type 0 or 1")
    if file.ticks_per_beat < 0:  # Frames of film, which have no beat: take the default tempo.
        frames, ticks = -(file.ticks_per_beat >> 8), file.ticks_per_beat & 0xFF
        file.ticks_per_beat = frames * ticks * 60 // _DEFAULT_TEMPO
    if not file.ticks_per_beat:
        raise InputError("the MIDI file is damaged: a beat has no ticks")
    return file


def _timed(track: Any) -> Iterator[tuple[int, Any]]:
    now = 0
    for message in track:
        now += message.time
        yield now, message


def _read_settings(file: Any, ticks: int, draft: Draft) -> None:
    metas = [pair for track in file.tracks for pair in _timed(track) if pair[1].is_meta]
    for tick, meta in sorted(metas, key=lambda pair: pair[0]):
        if meta.type == "set_tempo" and meta.tempo:
            draft.add_tempo(Fraction(tick, ticks), 60_000_000 / meta.tempo)
        elif meta.type == "time_signature" and draft.meter is None:
            if 0 < meta.numerator < 100 and meta.denominator <= 32:
                draft.meter = Meter(meta.numerator, meta.denominator)
        elif meta.type == "key_signature" and draft.signature is None:
            name = meta.key.removesuffix("m")
            draft.signature_mode = mode = "major" if name == meta.key else "minor"
            draft.signature = key_signature(mode, pitch_class(name), name)
        elif meta.type == "text" and draft.header is None:
            draft.header = parse_header(meta.text)


def _streams(track: Any, draft: Draft) -> list[list[_Struck]]:
    """The notes of each channel. A key struck twice is let go in the same order."""
    channels: dict[int, list[_Struck]] = defaultdict(list)
    down: dict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)
    starts: dict[int, list[int]] = defaultdict(list)
    now = 0
    for now, message in _timed(track):
        if message.type not in ("note_on", "note_off"):
            continue
        held = down[message.channel, message.note]
        if message.type == "note_on" and message.velocity:
            held.append((now, message.velocity))
            starts[message.channel].append(now)
        elif held:
            start, velocity = held.popleft()
            if now > start:
                channels[message.channel].append(_Struck(start, now, message.note, velocity))
    for (channel, pitch), held in down.items():
        for start, velocity in held:
            draft.remark("ending each note that is never let go at the next note")
            others = starts[channel]
            later = bisect_right(others, start)
            end = others[later] if later < len(others) else max(now, start + 1)
            channels[channel].append(_Struck(start, end, pitch, velocity))
    if channels.pop(_DRUMS, None):
        draft.remark("leaving out the drums on channel 10")
    return [sorted(channels[channel]) for channel in sorted(channels)]


def _as_we_wrote(tracks: Sequence[Sequence[list[_Struck]]], ticks: int) -> tuple[Voice, ...]:
    """A voice a track at exact times, or nothing if the file has been played over since."""
    voices = []
    for streams in tracks:
        struck = sorted(note for stream in streams for note in stream)
        notes = tuple(
            Note(pitch, Fraction(start, ticks), Fraction(end - start, ticks), velocity)
            for start, end, pitch, velocity in struck
        )
        finest = max((time.denominator for note in notes for time in note[1:3]), default=1)
        overlapping = any(before.end > after.start for before, after in pairwise(struck))
        if overlapping or (ticks == _USUAL_TICKS and finest > _FINEST_WRITTEN):
            return ()
        voices.append(notes)
    return tuple(voices)


def _as_played(struck: Sequence[list[_Struck]], ticks: int, draft: Draft) -> tuple[Voice, ...]:
    streams = [
        [Played(note.pitch, note.start / ticks, note.end / ticks, note.velocity) for note in stream]
        for stream in struck
    ]
    timing = find_timing(streams, draft.tempo or _DEFAULT_TEMPO)
    if timing.remark:
        draft.remark(timing.remark)
    if timing.pace != 1:
        draft.tempo, draft.tempo_changes = round((draft.tempo or _DEFAULT_TEMPO) * timing.pace), ()
    # A recording often opens with a bar or two of counting in.
    bar = (draft.meter or Meter(4, 4)).bar
    if silence := min(timing.onsets.values()) // bar * bar:
        timing = timing._replace(onsets={t: at - silence for t, at in timing.onsets.items()})
        draft.tempo_changes = tuple(
            (max(at - silence, bar * 0), t) for at, t in draft.tempo_changes
        )
    voices = [voice for stream in streams for voice in separate(written_notes(stream, timing))]
    limits.check_voices(len(voices))
    if len(voices) > len(streams):
        draft.remark(f"splitting the notes that sound together into {len(voices)} voices")
    heights = [mean_pitch(voice) for voice in voices]
    upside_down = heights[-1] > heights[0] + _CLEARLY_HIGHER
    jumbled = any(lower > upper + 3 * _CLEARLY_HIGHER for upper, lower in pairwise(heights))
    if upside_down or jumbled:
        draft.remark("ordering the voices from the highest down")
        voices.sort(key=mean_pitch, reverse=True)
    return tuple(voices)
