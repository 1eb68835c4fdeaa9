"""The `.json` recording: one score on one line, whose lists grow into spaces."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from anton_live.formats.json_score import mark_to_json, note_to_json, phrase_to_json, score_to_json
from anton_live.music.score import PLAYER, PhraseHead, Score
from anton_live.outputs.events import Passage
from anton_live.outputs.recording.files import with_cuts
from anton_live.outputs.recording.padded import Growth, PaddedFile

_LISTS = ("phrases", "marks", "tempo_changes", "commands")
_OPEN_PHRASES = 16
"""So many of the latest phrases can still be marked as cut."""


class JsonRecorder:
    def __init__(self, path: Path, header: Score) -> None:
        fields = score_to_json(header)
        fixed = {name: value for name, value in fields.items() if name not in ("voices", *_LISTS)}
        self._fixed = fixed
        self._voices = max(len(header.voices), 1)
        self._started: set[str] = set()
        self._phrases: list[PhraseHead] = []
        parts = [*map(str, range(self._voices)), *_LISTS]
        self._file = PaddedFile(path, self._layout, lambda size: b" " * size, parts)

    def add(self, passage: Passage) -> None:
        self._voices = max(
            [self._voices]
            + [played.tone.voice + 1 for played in passage.notes]
            + [head.voices or 0 for head in passage.phrases]
            + [(mark.voice or 0) + 1 for mark in passage.marks]
        )
        for head in passage.phrases:
            if (
                PLAYER in head.details
            ):  # One who joins later is named once the file is laid out anew.
                self._fixed.setdefault(PLAYER, head.details[PLAYER])
        # Phrases come first, so that a file cut off between two writes explains all its notes.
        growths = {"phrases": self._grow_phrases(passage)}
        for voice in range(self._voices):
            notes = (played.note for played in passage.notes if played.tone.voice == voice)
            growths[str(voice)] = self._grow(str(voice), map(note_to_json, notes))
        tempi = (
            {"start": str(change.position), "tempo": change.value}
            for change in passage.changes
            if change.name == "tempo"
        )
        growths["marks"] = self._grow("marks", map(mark_to_json, passage.marks))
        growths["tempo_changes"] = self._grow("tempo_changes", tempi)
        growths["commands"] = self._grow("commands", passage.commands)
        self._file.write(growths)

    def close(self) -> None:
        self._file.close()

    def _grow_phrases(self, passage: Passage) -> Growth:
        heads = with_cuts([*self._phrases, *passage.phrases], passage.cuts)
        self._phrases = heads[-_OPEN_PHRASES:]
        final = map(phrase_to_json, heads[:-_OPEN_PHRASES])
        return self._grow("phrases", final, map(phrase_to_json, self._phrases))

    def _grow(self, part: str, final: Iterable[object], draft: Iterable[object] = ()) -> Growth:
        final_bytes = _items(final, part in self._started)
        if final_bytes:
            self._started.add(part)
        return Growth(final_bytes, _items(draft, part in self._started))

    def _layout(self, sizes: Mapping[str, int]) -> Iterator[bytes | str]:
        yield json.dumps(self._fixed).encode()[:-1] + b', "voices": ['
        for voice in range(len(sizes) - len(_LISTS)):
            yield from (b", [" if voice else b"[", str(voice), b"]")
        for name in _LISTS:
            yield from (f'], "{name}": ['.encode(), name)
        yield b"]}\n"


def _items(items: Iterable[object], continued: bool) -> bytes:
    text = json.dumps(list(items))[1:-1]
    return (f", {text}" if text and continued else text).encode()
