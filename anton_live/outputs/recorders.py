"""Names a recording, and opens the kind that its suffix asks for."""

import re
from datetime import datetime
from pathlib import Path

from anton_live.errors import InputError, SetupError
from anton_live.music.score import Score
from anton_live.outputs.events import Recorder
from anton_live.outputs.settings import MidiSettings, SynthSettings

SUFFIXES = (".mid", ".midi", ".json", ".wav", ".mp3", ".flac")
_FIELDS = {"{date}": "%Y-%m-%d", "{time}": "%H-%M-%S"}


def dated(path: Path, now: datetime) -> Path:
    """Fills in the date and time fields of a file's name. Any other `%` or `{` stays."""
    fields = r"\{date\}|\{time\}|%[YymdHMSjaAbBF%]"
    name = re.sub(fields, lambda field: now.strftime(_FIELDS.get(field[0], field[0])), path.name)
    return path.with_name(name)


def recordable(path: Path) -> Path:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path} must end in .mid, .json, .wav, .mp3 or .flac")
    return path


def open_recorder(path: Path, header: Score, midi: MidiSettings, synth: SynthSettings) -> Recorder:
    suffix = recordable(path).suffix.lower()
    try:
        if suffix == ".json":
            from anton_live.outputs.recording.json_file import JsonRecorder

            return JsonRecorder(path, header)
        if suffix in (".mid", ".midi"):
            from anton_live.outputs.recording.midi_file import MidiRecorder

            return MidiRecorder(path, header, midi)
        from anton_live.outputs.recording.audio import AudioRecorder

        return AudioRecorder(path, synth)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror or error}") from None
