"""Writes a type 1 MIDI file: a conductor track, then a track for each voice."""

import io
from fractions import Fraction
from math import lcm
from typing import Any

from mido import Message, MetaMessage, MidiFile, MidiTrack, bpm2tempo

from anton_live.errors import InputError
from anton_live.formats.header import header_text
from anton_live.formats.write.options import USUAL_VELOCITY, Keys, Options, plain_text, tempo_map
from anton_live.music.meter import Meter
from anton_live.music.score import Score
from anton_live.music.signs import SignKind
from anton_live.music.spelling import key_signature, signature_final

_USUAL_TICKS, _FINEST_TICKS, _MOST_TICKS = 480, 30240, 32767
_LONGEST_WAIT = 2**28 - 1
_CHURCH_ORGAN = 19
_CHANNELS = tuple(channel for channel in range(16) if channel != 9)
"""General MIDI keeps channel 10 for drums."""

Timed = list[tuple[int, Any]]


def to_midi(score: Score, options: Options) -> bytes:
    ticks = _ticks_per_quarter(score)
    file = MidiFile(type=1, ticks_per_beat=ticks, charset="utf-8")
    file.tracks.append(_track(_conductor(score, ticks)))
    file.tracks += [_track(_voice(score, n, ticks)) for n in range(len(score.voices))]
    written = io.BytesIO()
    file.save(file=written)
    return written.getvalue()


def _ticks_per_quarter(score: Score) -> int:
    """Fine enough to hold every time exactly, where the format allows it."""
    denominators = {time.denominator for v in score.voices for note in v for time in note[1:3]}
    choices = (lcm(_USUAL_TICKS, *denominators), lcm(*denominators))
    return next((ticks for ticks in choices if ticks <= _MOST_TICKS), _FINEST_TICKS)


def _conductor(score: Score, ticks: int) -> Timed:
    events = [(Fraction(0), MetaMessage("text", text=header_text(score)))]
    if title := plain_text(score.title or ""):
        events.insert(0, (Fraction(0), MetaMessage("track_name", name=title)))
    if composer := plain_text(score.composer or ""):
        events.append((Fraction(0), MetaMessage("text", text=f"Composer: {composer}")))
    for start, (upper, lower) in _signatures(score):
        events.append((start, MetaMessage("time_signature", numerator=upper, denominator=lower)))
    keys, shown = Keys(score), None
    for start in (Fraction(0), *(head.start for head in score.phrases)):
        key = keys.at(start)
        # MIDI knows two modes, so any other goes by the major key with its signature.
        minor = key.mode == "minor"
        name = (
            signature_final(key_signature(*key), "minor" if minor else "major").name + "m" * minor
        )
        if name != shown:
            events.append((start, MetaMessage("key_signature", key=(shown := name))))
    for start, tempo in tempo_map(score):
        events.append((start, MetaMessage("set_tempo", tempo=bpm2tempo(tempo))))
    return sorted(((round(at * ticks), event) for at, event in events), key=lambda pair: pair[0])


def _signatures(score: Score) -> list[tuple[Fraction, Meter]]:
    """MIDI has no bar lines, so the signature is given again after an odd bar."""
    changes = [(Fraction(0), score.bars.meters[0][1])]
    edges = {start for start, _ in score.bars.meters} | {bar.end for bar in score.stated_bars}
    for bar in map(score.bars.at, sorted(edges)):
        since, meter = changes[-1]
        if not bar.lacks and (bar.meter != meter or (bar.start - since) % meter.bar):
            changes.append((bar.start, bar.meter))
    return changes


def _voice(score: Score, index: int, ticks: int) -> Timed:
    channel = _CHANNELS[index % len(_CHANNELS)]
    events = [
        (
            0,
            MetaMessage(
                "track_name", name=plain_text(score.part(index).name or f"Voice {index + 1}")
            ),
        ),
        (0, Message("program_change", channel=channel, program=_CHURCH_ORGAN)),
    ]
    lyrics = [sign for sign in score.signs_of(SignKind.LYRIC) if sign.voice == index]
    words = {sign.start: plain_text(sign.text) for sign in lyrics if sign.number <= 1}
    for note in score.voices[index]:
        start = max(round(note.start * ticks), events[-1][0])
        end = max(round(note.end * ticks), start + 1)
        if word := words.get(note.start):
            events.append((start, MetaMessage("lyrics", text=word)))
        velocity = note.velocity or USUAL_VELOCITY
        events.append(
            (start, Message("note_on", channel=channel, note=note.pitch, velocity=velocity))
        )
        events.append((end, Message("note_off", channel=channel, note=note.pitch)))
    return events


def _track(events: Timed) -> Any:
    track, now = MidiTrack(), 0
    for tick, event in events:
        if tick - now > _LONGEST_WAIT:
            raise InputError("a note or a silence is too long for a MIDI file")
        event.time, now = tick - now, tick
        track.append(event)
    return track
