"""How a performance tells its controls and displays what happens."""

import os
import traceback
from collections import defaultdict
from collections.abc import Callable
from typing import Any, Literal

Topic = Literal[
    "state",
    "phrase",
    "timeline",
    "schedule",
    "step",
    "command",
    "config",
    "progress",
    "message",
    "bar",
    "cue",
    "placed",
    "postponed",
    "tones",
    "played out",
    "problem",
]
"""What a listener is given for each topic:

state     the state, whenever it changes
phrase    a JSON object about the phrase that has just begun
timeline  the Timeline, whenever the coming music changes
schedule  each Schedule that the outputs are given
step      the position, after each of the conductor's steps
command   each Command that was sent and accepted, with presets taken apart
config    the new Config, after a reload
progress  a solver's Setup, and the share of its warming up that is done
message   a line for the user

The parts of a performance use the others among themselves:

bar          its number, when a bar has begun
cue          a ListedCue whose time has come
placed       a command, and the bar under which the look-ahead has filed it
postponed    a cued command whose music was not ready in its bar
tones        nothing, when the player's or the choir's tones have changed
played out   the position at which the choir has closed after a player's file
problem      a topic, and what is wrong with it for the state's `problem`, or None once it is over
"""


class Events:
    def __init__(self) -> None:
        self._listeners: defaultdict[Topic, list[Callable[[Any], None]]] = defaultdict(list)

    def subscribe(self, topic: Topic, listener: Callable[[Any], None]) -> Callable[[], None]:
        """The listener runs on the event loop and must not wait. Returns how to unsubscribe."""
        self._listeners[topic].append(listener)
        return lambda: self._listeners[topic].remove(listener)

    def heard(self, topic: Topic) -> bool:
        return bool(self._listeners[topic])

    def emit(self, topic: Topic, content: Any) -> None:
        for listener in tuple(self._listeners[topic]):
            try:
                listener(content)
            except Exception as error:  # A broken display or control must not stop the music.
                if os.environ.get("ANTON_DEBUG"):
                    traceback.print_exc()
                if topic != "message":
                    self.emit("message", f"a {topic} listener failed: {error!r}")
