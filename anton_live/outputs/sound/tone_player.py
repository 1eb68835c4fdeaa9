"""Plays tones on instruments, block by block, the same way live and offline."""

from collections.abc import Iterable
from pathlib import Path

from pyo import Server, SigTo

from anton_live.outputs.events import Tone
from anton_live.outputs.patch import load_patch
from anton_live.outputs.patch_names import find_patch
from anton_live.outputs.playhead import Playhead
from anton_live.outputs.sound.instrument import SMALLEST_ENSEMBLE, Instrument
from anton_live.outputs.sound.tables import Tables
from anton_live.outputs.sound.voice import PoolVoice

_GLIDE = 0.06
_PANIC_FADE = 0.015


def voices_of(tones: Iterable[Tone]) -> int:
    return max((tone.voice + 1 for tone in tones), default=0)


class TonePlayer:
    """`load` may run in another thread. All else belongs between two blocks."""

    def __init__(self, server: Server, patch: str, reverb: float) -> None:
        self.playhead = Playhead()
        self._server, self._reverb = server, reverb
        self._rate: float = server.getSamplingRate()
        self._size: int = server.getBufferSize()
        self._tables = Tables()
        self._block = 0
        self._volume = 1.0
        self._gain = SigTo(1.0, init=1.0)
        self._hushed_until: float | None = None
        self._loaded: dict[tuple[Path, float, int], Instrument] = {}
        self._awake: set[Instrument] = set()
        self._held: dict[int, PoolVoice] = {}
        self._releases: list[PoolVoice] = []
        self.patch, self.voices = patch, SMALLEST_ENSEMBLE
        """The patch that was loaded last, and the most voices that have been asked for."""
        self.instrument = self.load(patch)
        """Plays the notes that start from now on. Earlier ones ring out on their own."""

    @property
    def silent(self) -> bool:
        return not self._awake

    def load(self, patch: str, voices: int = 0) -> Instrument:
        self.voices = max(self.voices, voices)
        path = find_patch(patch)
        version = path, path.stat().st_mtime, self.voices
        if version not in self._loaded:
            self._loaded[version] = Instrument(
                self._server, load_patch(path), self._tables, self._reverb, self._gain, self.voices
            )
        self.patch = patch
        return self._loaded[version]

    def set_volume(self, volume: float) -> None:
        if volume != self._volume:
            self._volume = volume
            if self._hushed_until is None:
                # The square is the curve of MIDI's volume, so that both outputs fade together.
                self._glide(volume**2, 0.0 if self.silent else _GLIDE)

    def hush(self, seconds: float = _PANIC_FADE) -> None:
        """Releases every note and fades out the room."""
        self.playhead.clear()
        self._releases += self._held.values()
        self._held.clear()
        self._glide(0.0, seconds)
        self._hushed_until = self._block + seconds * self._rate

    def prepare(self, time: float) -> None:
        """Arms the voices for the next block, whose first sample sounds at `time`."""
        releases, self._releases = self._releases, []
        for voice in releases:
            voice.release(self._block, 0)
        if self._hushed_until is None:
            self._play(time)
        elif self._block > self._hushed_until:
            self._hushed_until = None
            for instrument in self._awake:
                instrument.forget()
            self._glide(self._volume**2, _PANIC_FADE)
        if self._block // self._size % 4 == 0:
            for instrument in self._awake:
                instrument.rest(self._block)
            self._awake = {instrument for instrument in self._awake if instrument.awake}
        self._block += self._size

    def _play(self, time: float) -> None:
        for edge in self.playhead.due(time + (self._size - 0.5) / self._rate):
            offset = min(round(max(edge.time - time, 0.0) * self._rate), self._size - 1)
            if edge.strike:
                self._awake.add(self.instrument)
                if voice := self.instrument.take_voice(self._block):
                    self._held[edge.tone.id] = voice
                    voice.strike(edge.tone, self._block, offset)
            elif voice := self._held.pop(edge.tone.id, None):
                if voice.free_in(self._block):
                    voice.release(self._block, offset)
                else:
                    self._releases.append(voice)

    def _glide(self, gain: float, seconds: float) -> None:
        self._gain.time = seconds
        self._gain.value = gain
