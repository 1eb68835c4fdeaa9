"""The outputs on their own, through a JACK server: start-up, timing, CPU, and rendering speed."""

import argparse
import asyncio
import resource
from fractions import Fraction
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import psutil

from anton_live.music.score import Note, Score
from anton_live.outputs.events import Schedule, Tone
from anton_live.outputs.midi import MidiOutput
from anton_live.outputs.patch_names import patch_names
from anton_live.outputs.render import render_audio
from anton_live.outputs.scheduled import ScheduledOutput
from anton_live.outputs.settings import MidiSettings, SynthSettings
from anton_live.outputs.synth import SynthOutput
from benchmarks.common import spread, table
from tests.support.jack import JackServer


def quartet(seconds: int) -> Score:
    """At 60 quarter notes a minute, with four notes a second in the top voice."""
    lengths = (Fraction(n, 4) for n in (1, 2, 3, 4))
    voices = tuple(
        tuple(Note(72 - 8 * voice + n % 5, n * length, length) for n in range(seconds // length))
        for voice, length in enumerate(lengths)
    )
    return Score(voices, "dorian", 62, tempo=60)


async def perform(output: ScheduledOutput, tones: list[Tone], seconds: int) -> float:
    """Returns the child's share of one core, in per cent."""
    child = psutil.Process(output.child.pid)
    child.cpu_percent()
    until = monotonic() + seconds
    while (now := monotonic()) < until:
        if tones:
            output.play(Schedule(tuple(t for t in tones if t.end > now and t.start < now + 3)))
        await asyncio.sleep(0.25)
    return float(child.cpu_percent())


async def measure(label: str, output: ScheduledOutput, seconds: int) -> tuple[object, ...]:
    began = monotonic()
    await output.open()
    opening = monotonic() - began
    try:
        idle = await perform(output, [], seconds)
        start = monotonic() + 0.1
        notes = [(v, note) for v, voice in enumerate(quartet(seconds).voices) for note in voice]
        tones = [
            Tone(number, voice, note.pitch, 80, start + note.start, start + note.end)
            for number, (voice, note) in enumerate(notes)
        ]
        playing = await perform(output, tones, seconds)
        return (
            label,
            opening,
            idle,
            playing,
            psutil.Process(output.child.pid).memory_info().rss / 1e6,
        )
    finally:
        await output.close()


def render_speed(patch: str, seconds: int) -> float:
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    with TemporaryDirectory() as folder:
        render_audio(quartet(seconds), Path(folder, "a.wav"), SynthSettings(patch))
    while psutil.Process().children():  # Its time is counted once it has been reaped.
        sleep(0.01)
    return seconds / (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    seconds = 3 if parser.parse_args().quick else 20
    midi = MidiOutput(MidiSettings("virtual"), print)
    outputs: dict[str, ScheduledOutput] = {"MIDI": midi}
    outputs |= {name: SynthOutput(SynthSettings(name), print) for name in patch_names()}
    with JackServer(lossless=False):
        table(
            ("output", "opens in s", "idle CPU %", "quartet CPU %", "MB"),
            (asyncio.run(measure(label, output, seconds)) for label, output in outputs.items()),
        )
    errors = spread(1000 * error for error in midi.onset_errors)
    table(("ms", "median", "99th percentile", "maximum"), [("MIDI onset error", *errors)])
    table(
        ("patch", "seconds of WAV for each second of CPU"),
        ((name, render_speed(name, 10 * seconds)) for name in patch_names()),
    )


if __name__ == "__main__":
    main()
