"""Standard MIDI files, from a sequencer, a notation program or a player's hands."""

from bisect import bisect_right
from collections import Counter, defaultdict, deque
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from anton_live.formats import limits
from anton_live.formats.read import midi_meta
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.exact import exact_onsets
from anton_live.formats.read.exact_lengths import Struck, exact_lengths
from anton_live.formats.read.midi_events import DEFAULT_TEMPO, Track, parse_midi
from anton_live.formats.read.quantize import Played, Timing, common_step, find_timing
from anton_live.formats.read.releases import written_notes
from anton_live.formats.read.separate import mean_pitch, separate
from anton_live.music.score import Note, Voice

_DRUMS = 9
_USUAL_TICKS = 480
_FINEST_WRITTEN = 72
_CLEARLY_HIGHER = 2
"""Semitones by which a later track must lie above an earlier one to be taken as the upper."""


class _Stream(NamedTuple):
    """The notes of one channel of one track."""

    track: int
    notes: list[Struck]


def read_midi(data: bytes, _hints: Hints) -> list[Draft]:
    draft = Draft()
    ticks, tracks = parse_midi(data, draft.remark)
    streams = [_Stream(n, notes) for n, t in enumerate(tracks) for notes in _channels(t, draft)]
    limits.check_voices(len(streams))
    limits.check_time(Fraction(max((n.end for s in streams for n in s.notes), default=0) // ticks))
    draft.header = midi_meta.own_header(tracks)
    if draft.header and (own := _as_we_wrote(streams, len(tracks), ticks)):
        draft.voices = own
        midi_meta.add_tempos_and_keys(tracks, ticks, draft)
        midi_meta.add_meters(tracks, ticks, draft)
        midi_meta.add_words(tracks, range(1, len(tracks)), lambda t: Fraction(t, ticks), draft)
    elif streams:
        first = min(stream.notes[0].start for stream in streams)
        _begin_at(midi_meta.empty_bars(tracks, ticks, draft, first), streams, tracks, ticks)
        midi_meta.add_tempos_and_keys(tracks, ticks, draft)
        _read_foreign(streams, tracks, ticks, draft)
    return [draft]


def _begin_at(origin: int, streams: list[_Stream], tracks: list[Track], ticks: int) -> None:
    """Some programs start every note a tick or two late, after its controllers."""
    for track in tracks if origin else ():
        track.metas = [meta._replace(tick=max(0, meta.tick - origin)) for meta in track.metas]
    lags = Counter(4 * (note.start - origin) % ticks for s in streams for note in s.notes[:200])
    ((lag, count),) = lags.most_common(1)
    origin += lag // 4 if not lags[0] and 10 * lag < ticks and 3 * count > lags.total() else 0
    for stream in streams if origin else ():
        stream.notes[:] = (
            Struck(max(0, start - origin), max(1, end - origin), *sound)
            for start, end, *sound in stream.notes
        )


def _channels(track: Track, draft: Draft) -> list[list[Struck]]:
    """The notes of each channel. A key struck twice is let go in the same order."""
    channels: dict[int, list[Struck]] = defaultdict(list)
    down: dict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)
    starts: dict[int, list[int]] = defaultdict(list)
    for now, channel, pitch, velocity in track.keys:
        held = down[channel, pitch]
        if channel == _DRUMS:
            draft.remark("leaving out the drums on channel 10")
        elif velocity:
            held.append((now, min(velocity, 127)))
            starts[channel].append(now)
        elif held:
            start, velocity = held.popleft()
            if now > start:
                channels[channel].append(Struck(start, now, pitch, velocity))
            else:
                draft.remark("leaving out the notes that last no time")
    for (channel, pitch), held in down.items():
        for start, velocity in held:
            draft.remark("ending each note that is never let go at the next note")
            others = starts[channel]
            later = bisect_right(others, start)
            end = others[later] if later < len(others) else max(track.end, start + 1)
            channels[channel].append(Struck(start, end, pitch, velocity))
    return [sorted(channels[channel]) for channel in sorted(channels)]


def _as_we_wrote(streams: Sequence[_Stream], tracks: int, ticks: int) -> tuple[Voice, ...]:
    """A voice a track at exact times, or nothing if the file has been played over since."""
    voices = []
    for track in range(1, tracks):
        struck = sorted(note for s in streams if s.track == track for note in s.notes)
        notes = tuple(
            Note(pitch, Fraction(start, ticks), Fraction(end - start, ticks), velocity)
            for start, end, pitch, velocity in struck
        )
        finest = max((time.denominator for note in notes for time in note[1:3]), default=1)
        overlapping = any(before.end > after.start for before, after in pairwise(struck))
        if overlapping or (ticks == _USUAL_TICKS and finest > _FINEST_WRITTEN):
            return ()
        voices.append(notes)
    return tuple(voices) if all(stream.track for stream in streams) else ()


def _read_foreign(streams: list[_Stream], tracks: list[Track], ticks: int, draft: Draft) -> None:
    struck = [stream.notes for stream in streams]
    played = [
        [Played(note.pitch, note.start / ticks, note.end / ticks, note.velocity) for note in notes]
        for notes in struck
    ]
    if exact := _sequenced(struck, played, ticks, draft):
        lines, timing = exact
    else:
        timing = find_timing(played, draft.tempo or DEFAULT_TEMPO)
        draft.remark(timing.remark)
        lines = [written_notes(stream, timing) for stream in played]
    voices = [(v, s.track) for s, line in zip(streams, lines, strict=True) for v in separate(line)]
    limits.check_voices(len(voices))
    if len(voices) > len(streams):
        draft.remark(f"splitting the notes that sound together into {len(voices)} voices")
    if _out_of_order([mean_pitch(voice) for voice, _ in voices]):
        draft.remark("ordering the voices from the highest down")
        voices.sort(key=lambda pair: mean_pitch(pair[0]), reverse=True)
    draft.voices = tuple(voice for voice, _ in voices)
    times = sorted(timing.onsets)

    def written_time(tick: int) -> Fraction:
        index = bisect_right(times, time := tick / ticks)
        return timing.onsets[min(times[max(0, index - 1) : index + 1], key=lambda t: abs(t - time))]

    midi_meta.add_words(tracks, [track for _, track in voices], written_time, draft)
    if abs(timing.onsets[times[0]] - times[0]) > 0.3 or timing.pace != 1:
        midi_meta.keep_opening(tracks, ticks, draft, timing.pace)
    else:
        midi_meta.add_meters(tracks, ticks, draft)


def _sequenced(
    struck: list[list[Struck]], played: list[list[Played]], ticks: int, draft: Draft
) -> tuple[list[list[Note]], Timing] | None:
    """The notes of each stream, unless the file was played by hand."""
    found = exact_onsets(([note.start for note in notes] for notes in struck), ticks)
    if found is None:
        return None
    if any(onsets.strays for onsets in found):
        draft.remark("moving the few notes that are off the grid on to it")
    lengths = exact_lengths(struck, [onsets.times for onsets in found], ticks, draft.remark)
    own = [{tick / ticks: time for tick, time in onsets.times.items()} for onsets in found]
    every = {played: time for onsets in own for played, time in onsets.items()}
    whole = Timing(every, common_step(list(every.values())))
    lines = [
        written_notes(stream, whole._replace(onsets=onsets), known)
        for stream, onsets, known in zip(played, own, lengths, strict=True)
    ]
    return lines, whole


def _out_of_order(heights: Sequence[float]) -> bool:
    upside_down = heights[-1] > heights[0] + _CLEARLY_HIGHER
    return upside_down or any(low > high + 3 * _CLEARLY_HIGHER for high, low in pairwise(heights))
