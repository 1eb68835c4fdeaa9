"""Names each piece of a performance, for those who listen to its stream."""

from anton_live.live.timeline import Segment
from anton_live.music.spelling import key_name


class Titles:
    def __init__(self) -> None:
        self.current = ""
        self._pieces = 0
        self._ended = True

    def begin(self, segment: Segment) -> None:
        self._pieces += self._ended and not segment.phrase.continues
        self._ended = segment.ends_piece
        intent, setup = segment.intent, segment.intent.setup
        key = key_name(setup.mode, intent.final, intent.choices.key)
        mode = setup.mode if setup.mode in ("major", "minor") else setup.mode.capitalize()
        plain = f"{setup.style.capitalize()} no. {self._pieces} in {key} {mode}"
        self.current = str(segment.phrase.details.get("title") or plain)
