"""The synth's absence. Its process imports this, and starts sooner for leaving asyncio out."""

from importlib.util import find_spec

from anton_live.errors import SetupError

PYO_ADVICE = "`pip install 'anton-live[synth]'` builds it, with a compiler (see docs/installing.md)"


class NoAudioError(SetupError):
    """There is no audio device to play through, or no pyo to play with."""


def require_pyo() -> None:
    if find_spec("pyo") is None:
        raise NoAudioError(f"the synth needs pyo; {PYO_ADVICE}")
