"""The synth's absence. Its process imports this, and starts sooner for leaving asyncio out."""

from importlib.util import find_spec

from anton_live.errors import SetupError

PYO_ADVICE = "`pip install 'anton-live[synth]'` builds it, with a compiler (see docs/installing.md)"


class NoAudioError(SetupError):
    """There is no audio device to play through, or nothing to play with."""


def has_pyo() -> bool:
    return find_spec("pyo") is not None


def without_pyo(samples_will_do: bool = True) -> NoAudioError:
    samples = "FluidSynth and a SoundFont, which `anton doctor` helps to install, or else "
    return NoAudioError(f"the synth needs {samples * samples_will_do}pyo; {PYO_ADVICE}")
