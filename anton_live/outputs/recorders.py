"""Opens the recording that a file's suffix asks for."""

from pathlib import Path

from anton_live.errors import InputError, SetupError
from anton_live.music.score import Score
from anton_live.outputs.events import Recorder
from anton_live.outputs.settings import MidiSettings, SynthSettings

SUFFIXES = (".mid", ".midi", ".wav", ".json")


def open_recorder(path: Path, header: Score, midi: MidiSettings, synth: SynthSettings) -> Recorder:
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"cannot record to {path}: its name must end in .mid, .wav or .json")
    try:
        if suffix == ".json":
            from anton_live.outputs.recording.json_file import JsonRecorder

            return JsonRecorder(path, header)
        if suffix == ".wav":
            from anton_live.outputs.recording.wav import WavRecorder

            return WavRecorder(path, synth)
        from anton_live.outputs.recording.midi_file import MidiRecorder

        return MidiRecorder(path, header, midi)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror or error}") from None
