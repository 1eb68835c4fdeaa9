"""Plays tones on instruments, block by block, the same way for a card, a stream and a file."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from anton_live.outputs.events import Tone
from anton_live.outputs.patch_names import PatchFile, Samples, find_sound
from anton_live.outputs.playhead import Playhead
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.sound.interfaces import Block, Instrument

if TYPE_CHECKING:
    from anton_live.outputs.sound.patch_instrument import PyoSource

_SMALLEST_ENSEMBLE = 4
"""Fewer voices play on the instrument for so many, and so sound softer together."""
_GLIDE = 0.06
_PANIC_FADE = 0.015
_KNEE, _CEILING = 0.7, 0.95


def voices_of(tones: Iterable[Tone]) -> int:
    return max((tone.voice + 1 for tone in tones), default=0)


class Synth:
    """`load` may run in another thread. All else belongs between two blocks."""

    def __init__(self, rate: int, size: int, settings: SynthSettings) -> None:
        self.playhead = Playhead()
        self._rate, self._size, self._settings = rate, size, settings
        self._block: Block = np.zeros((size, 2), np.float32)
        self._steps = np.arange(1, size + 1, dtype=np.float32)[:, None]
        self._position = 0
        self._volume = self._gain = self._goal = 1.0
        self._slope = 0.0
        self._hushed = False
        self._pyo: PyoSource | None = None
        self._loaded: dict[tuple[PatchFile | Samples, float, int], Instrument] = {}
        self._awake: dict[Instrument, None] = {}
        self._held: dict[int, Instrument] = {}
        self.patch, self.voices = settings.patch, _SMALLEST_ENSEMBLE
        """The patch that was loaded last, and the most voices that have been asked for."""
        self.instrument = self.load(settings.patch)
        """Plays the notes that start from now on. Earlier ones ring out on their own."""

    @property
    def silent(self) -> bool:
        return not self._awake

    def load(self, patch: str, voices: int = 0) -> Instrument:
        self.voices = max(self.voices, voices)
        sound = find_sound(patch, self._settings)
        version = sound, sound.path.stat().st_mtime, self.voices
        if version not in self._loaded:
            self._loaded[version] = self._build(sound)
        self.patch = patch
        return self._loaded[version]

    def _build(self, sound: PatchFile | Samples) -> Instrument:
        """Either library may be missing, so each is imported only when it is needed."""
        reverb = self._settings.reverb
        if isinstance(sound, Samples):
            from anton_live.outputs.sound.sampled_instrument import SampledInstrument

            return SampledInstrument(sound, self._rate, self._size, reverb, self.voices)
        from anton_live.outputs.sound.patch_instrument import PatchInstrument, PyoSource

        self._pyo = self._pyo or PyoSource(self._rate, self._size)
        return PatchInstrument(self._pyo, sound.path, reverb, self.voices)

    def set_volume(self, volume: float) -> None:
        if volume != self._volume:
            self._volume = volume
            if not self._hushed:
                # The square is the curve of MIDI's volume, so that both outputs fade together.
                self._glide(volume**2, _GLIDE)

    def hush(self, seconds: float = _PANIC_FADE) -> None:
        """Releases every note and fades out the room."""
        self.playhead.clear()
        for tone_id, instrument in self._held.items():
            instrument.release(tone_id, self._position)
        self._held.clear()
        self._glide(0.0, seconds)
        self._hushed = True

    def render(self, time: float) -> Block:
        """A `Render`."""
        if self._hushed and not self._gain:
            self._hushed = False
            for instrument in self._awake:
                instrument.forget()
            self._glide(self._volume**2, _PANIC_FADE)
        if not self._hushed:
            self._play(time)
        block = self._block
        block.fill(0)
        self._position += self._size
        if self._awake:
            for source in dict.fromkeys(instrument.source for instrument in self._awake):
                source.add_to(block)
            self._awake = dict.fromkeys(i for i in self._awake if i.rings_at(self._position))
            self._apply_gain(block)
            _limit(block)
        else:
            self._gain = self._goal
        return block

    def _play(self, time: float) -> None:
        for edge in self.playhead.due(time + (self._size - 0.5) / self._rate):
            offset = min(round(max(edge.time - time, 0.0) * self._rate), self._size - 1)
            if edge.strike:
                self._awake[self.instrument] = None
                self._held[edge.tone.id] = self.instrument
                self.instrument.strike(edge.tone, self._position + offset)
            elif edge.move:
                self._held[edge.tone.id].move(edge.tone.id, edge.move)
            else:
                self._held.pop(edge.tone.id).release(edge.tone.id, self._position + offset)

    def _glide(self, gain: float, seconds: float) -> None:
        if self.silent:
            self._gain = gain
        self._goal, self._slope = gain, (gain - self._gain) / (seconds * self._rate)

    def _apply_gain(self, block: Block) -> None:
        if self._gain != self._goal:
            reached = self._gain + self._slope * self._size
            low, high = sorted((self._gain, self._goal))
            block *= np.clip(self._gain + self._slope * self._steps, low, high)
            self._gain = min(max(reached, low), high)
        elif self._gain != 1:
            block *= self._gain


def _limit(block: Block) -> None:
    """Untouched up to the knee, then bent so that it never reaches the ceiling."""
    if not np.abs(block).max() <= _KNEE:  # A broken patch may give what is not a number.
        np.nan_to_num(block, copy=False, posinf=1, neginf=-1)
        plain, headroom = block.clip(-_KNEE, _KNEE), _CEILING - _KNEE
        block[:] = plain + headroom * np.tanh((block - plain) / headroom)
