"""What a MIDI file says beside its notes: tempo, signatures, names and lyrics."""

import re
from bisect import bisect_left
from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise

from anton_live.formats.header import parse_header
from anton_live.formats.read.draft import Draft
from anton_live.formats.read.midi_events import DEFAULT_TEMPO, Meta, Track
from anton_live.music.meter import Meter
from anton_live.music.score import Score
from anton_live.music.signs import Part, Sign, SignKind
from anton_live.textfile import decode

_TEXT, _NAME, _LYRIC, _TEMPO, _METER, _KEY = 0x01, 0x03, 0x05, 0x51, 0x58, 0x59
_NO_NAME = re.compile(
    r"(?i)untitled.*|(control|tempo|conductor|master)( ?track)?|(track|inst|uniqueContext) ?[0-9]*|"
)
_COMMON_TIME = Meter(4, 4)
_NO_KEY = (0, "major")
_EARLY = Fraction(1, 9)
"""How far before its bar a hand may strike the first note."""

Changes = list[tuple[Fraction, Meter]]


def _metas(tracks: Sequence[Track], kind: int) -> list[Meta]:
    found = (meta for track in tracks for meta in track.metas if meta.kind == kind)
    return sorted(found, key=lambda meta: meta.tick)


def own_header(tracks: Sequence[Track]) -> Score | None:
    headers = (parse_header(meta.data.decode("utf-8", "replace")) for meta in _metas(tracks, _TEXT))
    return next(filter(None, headers), None)


def add_tempos_and_keys(tracks: Sequence[Track], ticks: int, draft: Draft) -> None:
    for tick, _, data in _metas(tracks, _TEMPO):
        if microseconds := int.from_bytes(data[:3], "big"):
            draft.add_tempo(Fraction(tick, ticks), 60_000_000 / microseconds)
    keys: dict[int, tuple[int, str]] = {}
    for tick, _, data in _metas(tracks, _KEY):
        sharps = int.from_bytes(data[:1], "big", signed=True)
        if len(data) < 2 or abs(sharps) > 7 or data[1] > 1:
            draft.remark("passing over an impossible key signature")
        elif keys.get(tick, _NO_KEY) == _NO_KEY:  # Later tracks may be transposing parts.
            keys[tick] = sharps, "minor" if data[1] else "major"
    for tick, key in keys.items():
        draft.add_key(Fraction(tick, ticks).limit_denominator(16), *key)


def _signatures(tracks: Sequence[Track], ticks: int, draft: Draft) -> Changes:
    """Programs put their default first, so of several at one time the last holds."""
    found = {}
    for tick, _, data in _metas(tracks, _METER):
        if len(data) >= 2 and 0 < data[0] < 100 and data[1] <= 5:
            found[Fraction(tick, ticks).limit_denominator(16)] = Meter(data[0], 2 ** data[1])
        else:
            draft.remark("passing over an impossible time signature")
    if found and 0 not in found:
        return [(Fraction(0), _COMMON_TIME), *found.items()]
    return list(found.items())


def empty_bars(tracks: Sequence[Track], ticks: int, draft: Draft, first: int) -> int:
    """The ticks of the bars that set up or count in, before the `first` note."""
    due = Fraction(first, ticks) + _EARLY
    changes = _signatures(tracks, ticks, draft)
    since, meter = next((c for c in reversed(changes) if c[0] <= due), (0, _COMMON_TIME))
    return round((since + (due - since) // meter.bar * meter.bar) * ticks)


def add_meters(tracks: Sequence[Track], ticks: int, draft: Draft) -> None:
    end = max((voice[-1].end for voice in draft.voices if voice), default=Fraction(0))
    changes = [change for change in _signatures(tracks, ticks, draft) if change[0] < end]
    if len(changes) > 1 and (over := changes[1][0] % changes[0][1].bar):
        # A signature starts a bar, so the bars before it began after a pickup.
        draft.pickup = over
        draft.remark(
            "taking the first bar for a pickup, since a later signature falls inside a bar"
        )
    for start, meter in _without_split_bars(changes, end):
        draft.add_meter(start, meter)


def _without_split_bars(changes: Changes, end: Fraction) -> Changes:
    """A bar that a repeat sign divides, or that completes a pickup, gets signatures of its own."""
    lengths = [after - start for start, after in pairwise([*(c[0] for c in changes), end])]
    kept, index = changes[:1], 1
    while index < len(changes):
        bar, left = kept[-1][1].bar, len(changes) - index
        short = [lengths[n] <= changes[n][1].bar < bar for n in range(index, index + min(left, 2))]
        if left > 2 and all(short) and lengths[index] + lengths[index + 1] == bar:
            index += 2
        elif left == 1 and short[0] and lengths[0] + changes[index][1].bar == bar:
            index += 1
        else:
            kept.append(changes[index])
            index += 1
    return kept


def keep_opening(tracks: Sequence[Track], ticks: int, draft: Draft, pace: float) -> None:
    """For playing that keeps its own time, so that the file's later changes have no place."""
    meters = [meter for _, meter in _signatures(tracks, ticks, draft)]
    draft.meter = max(meters[:2], key=lambda meter: meter.bar, default=None)
    if len(set(meters)) > 1:
        draft.remark(f"counting in {draft.meter}, since the playing does not follow the bars")
    draft.signs = [sign for sign in draft.signs if sign.kind != SignKind.KEY or not sign.start]
    if pace != 1:
        tempo, draft.tempo, draft.tempo_changes = draft.tempo or DEFAULT_TEMPO, None, ()
        draft.add_tempo(Fraction(0), float(round(tempo * pace)))


def add_words(
    tracks: Sequence[Track], homes: Sequence[int], time_of: Callable[[int], Fraction], draft: Draft
) -> None:
    """The title, the parts' names and the lyrics. `homes` has the track of each voice."""
    karaoke = any(meta.data.startswith(b"@K") for meta in _metas(tracks, _TEXT))
    kind = _TEXT if karaoke and not _metas(tracks, _LYRIC) else _LYRIC
    texts = _texts([meta.data for meta in _metas(tracks, _NAME) + _metas(tracks, kind)], draft)
    names = [_name(track, texts) for track in tracks]
    if len(tracks) == 1 or 0 not in homes:
        draft.title = names[0]
    if len(tracks) > 1:
        draft.parts = tuple(Part(names[track]) for track in homes)
    for number, track in enumerate(tracks):
        sung = [meta for meta in _metas([track], kind) if not meta.data.startswith((b"@", b"%"))]
        own = [voice for voice, home in enumerate(homes) if home == number]
        if sung and any(draft.voices):
            syllables = _syllables([texts.get(meta.data, "") for meta in sung])
            timed = [(time_of(m.tick), s) for m, s in zip(sung, syllables, strict=True) if s]
            _add_lyrics(timed, own or range(len(homes)), draft)


def _name(track: Track, texts: dict[bytes, str]) -> str | None:
    name = next((texts.get(meta.data, "") for meta in _metas([track], _NAME)), "").strip(" :")
    return None if _NO_NAME.fullmatch(name) else name


def _texts(pieces: Sequence[bytes], draft: Draft) -> dict[bytes, str]:
    """MIDI states no encoding, and one syllable is too little to guess it from."""
    joined = b"\n".join(re.sub(rb"[\x00-\x1f]+", b" ", piece[:200]) for piece in pieces)
    return dict(zip(pieces, decode(b"\n" + joined, draft.remark).split("\n")[1:], strict=False))


def _syllables(texts: Sequence[str]) -> list[str]:
    """Notation programs end a syllable with a hyphen, and karaoke files a word with a space."""
    texts = [re.sub(r"^[/\\]", " ", text) for text in texts]
    spaced = any(text.strip() and text != text.strip() for text in texts)
    if not spaced or any(text.rstrip().endswith("-") for text in texts):
        return [text.strip().lstrip("-_") for text in texts]
    return [
        text.strip() + "-" * bool(text.strip() and text[-1] != " " and after[:1].strip())
        for text, after in pairwise([*texts, " "])
    ]


def _add_lyrics(timed: list[tuple[Fraction, str]], voices: Sequence[int], draft: Draft) -> None:
    """They go to the voice whose notes begin most nearly as the syllables do."""
    times = {time for time, _ in timed}
    voice = max(voices, key=lambda v: sum(note.start in times for note in draft.voices[v]))
    notes, verses = draft.voices[voice], dict.fromkeys(times, 0)
    for time, text in timed:
        index = bisect_left(notes, time, key=lambda note: note.start)
        if index < len(notes):
            verses[time] += 1
            draft.signs.append(Sign(SignKind.LYRIC, *notes[index][1:3], voice, text, verses[time]))
