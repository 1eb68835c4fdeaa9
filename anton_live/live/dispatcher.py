"""The one way in for a command, whether a control, a cue or an outside clock gives it."""

from collections.abc import Sequence

from anton_live.commands.table import Command
from anton_live.live.command_queue import Placed
from anton_live.live.conductor import Conductor
from anton_live.live.cues import ListedCue
from anton_live.live.events import Events
from anton_live.live.intent import COMPOSING_COMMANDS, TIMED_TOO
from anton_live.live.lookahead import Lookahead
from anton_live.live.pending import Pending


class Dispatcher:
    """What shapes the notes goes to the look-ahead, and the rest to the conductor."""

    def __init__(
        self, conductor: Conductor, lookahead: Lookahead, pending: Pending, events: Events
    ) -> None:
        self._conductor, self._lookahead, self._pending = conductor, lookahead, pending
        self._playback, self._events = conductor.playback, events
        self._held_back: dict[int | None, dict[str, Command]] = {}
        """The parts of presets that could act at once, and wait for the other parts instead.

        They are kept under the bar in which those were filed, or None until they are.
        """
        events.subscribe("cue", self._on_cue)
        events.subscribe("placed", self._on_placed)
        events.subscribe("postponed", self._queue)
        events.subscribe("timeline", lambda _timeline: self._time_presets())

    def send(self, command: Command, parts: Sequence[Command] = ()) -> None:
        """From a control. A preset comes with its parts."""
        whole = not self._conductor.held and any(p.name in COMPOSING_COMMANDS for p in parts)
        # Each press gets copies of its own, so that one is not taken for an earlier one.
        for part in (command, *(Command(*part) for part in parts)):
            if part.name in COMPOSING_COMMANDS or (whole and part is command):
                self._queue(part)
                if part.name in TIMED_TOO:
                    self.carry_out(part, logged=False)
            if whole and part.name not in COMPOSING_COMMANDS:
                self._pending.expect(part)
                self._held_back.setdefault(None, {})[part.name] = part
            elif part.name not in COMPOSING_COMMANDS:
                self.carry_out(part)
            self._events.emit("command", part)
        self._conductor.wake()

    def carry_out(
        self, command: Command, cue: ListedCue | None = None, logged: bool = True
    ) -> None:
        """A command that needs no solver. It overrules a preset that is still on its way."""
        name, of_preset = command.name, cue is not None and cue.origin == "preset"
        for parts in self._held_back.values():
            if name in parts and (not of_preset or parts[name] is command):
                del parts[name]
        if of_preset:
            self._pending.shows_meanwhile(name, self._conductor.settings()[name])
        elif name not in TIMED_TOO and self._pending.drop(name):
            self._time_presets()
        self._conductor.act(command, cue.position if cue else None, logged and name != "preset")

    def _queue(self, command: Command) -> None:
        self._pending.expect(command)
        self._lookahead.submit(command)

    def _on_cue(self, cue: ListedCue) -> None:
        self.carry_out(cue.command, cue, logged=cue.origin != "set list")
        if cue.command.name == "preset" and cue.origin == "set list":
            self._events.emit("command", cue.command)

    def _on_placed(self, placed: Placed) -> None:
        command, bar = placed
        if command.name == "preset":
            parts = self._held_back.pop(None, {})
            # If the new music cannot be had, its tempo and patch are not wanted either.
            if bar is not None:
                self._held_back.setdefault(bar, {}).update(parts)
            for part in parts.values():
                self._pending.place(part, bar)
        else:
            self._pending.place(command, bar)
        self._time_presets()
        self._conductor.wake()

    def _time_presets(self) -> None:
        """Cues the held-back parts for the bar in which their music is now expected."""
        playback = self._playback
        self._held_back = {filed: parts for filed, parts in self._held_back.items() if parts}
        if self._held_back or any(cue.origin == "preset" for cue in playback.cues.cues):
            playback.cues = playback.cues.without("preset").plus(
                ListedCue(playback.timeline.arrival(filed), part, "preset")
                for filed, parts in self._held_back.items()
                if filed is not None
                for part in parts.values()
            )
