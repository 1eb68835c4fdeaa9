"""Says when the cues that need no solver are to be carried out."""

from anton_live.live.cues import ListedCue
from anton_live.live.playback import Playback

# These are pinned to their position, so they can be given early and still act on the dot.
_PINNED = ("tempo", "mute", "pause")
_EARLY_SECONDS = 0.2


class CueTimer:
    def __init__(self, playback: Playback) -> None:
        self._playback = playback
        self._idle_since: float | None = None

    @property
    def next_play(self) -> ListedCue | None:
        return next((c for c in self._playback.cues.timed() if c.command.name == "play"), None)

    def take_due(self, now: float, idle: bool) -> tuple[list[ListedCue], list[float]]:
        """The cues that are due, each with its position, and the times of those that follow."""
        playback, due, later = self._playback, [], []
        timeline, transport = playback.timeline, playback.transport
        bar = timeline.bar_at(transport.position_at(now + _EARLY_SECONDS + playback.lead))
        for cue in playback.cues.timed():
            if cue.bar > min(bar + 1, timeline.end_bar):
                break
            position = timeline.position_of(cue.bar) if cue.position is None else cue.position
            if (time := transport.time_of(position) - self._notice(cue)) <= now:
                due.append((cue, position))
            else:
                later.append(time)
        self._idle_since = (now if self._idle_since is None else self._idle_since) if idle else None
        if self._idle_since is not None and not due and (play := self.next_play):
            # Bars do not pass in a pause, so a cued `play` waits as long as they would take.
            silent = playback.seconds_of(play.bar - bar, timeline.segment_at(transport.halt).meter)
            if (time := self._idle_since + silent) <= now:
                due.append((play, transport.halt))
            else:
                later.append(time)
        if due:
            playback.cues = playback.cues.carried_out(cue for cue, _ in due)
        return [cue._replace(position=position) for cue, position in due], later

    def _notice(self, cue: ListedCue) -> float:
        """A patch must reach the outputs before the bar's first note does."""
        if cue.command.name in _PINNED:
            return _EARLY_SECONDS + self._playback.lead
        return self._playback.lead if cue.command.name == "patch" else 0.0
