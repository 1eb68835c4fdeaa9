"""Collects what has been played, and hands each item to the recordings once."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from anton_live.live.cues import CueList
from anton_live.live.timeline import PlacedPhrase, Timeline
from anton_live.live.transport import Transport
from anton_live.live.voicing import Voicing
from anton_live.music.score import Mark, PhraseHead
from anton_live.outputs.events import Change, Passage


class RecordingBuffer:
    def __init__(
        self, transport: Transport, voicing: Voicing, record: Callable[[Passage], None]
    ) -> None:
        self._transport, self._voicing, self._record = transport, voicing, record
        self.written = Fraction(0)
        """The bar line up to which all is handed over, but for the notes that went on past it."""
        self._bar = 0
        self._changes: dict[tuple[Fraction, str], Change] = {}
        self._commands: dict[tuple[Fraction, str], dict[str, Any]] = {}

    def note_change(self, position: Fraction, name: str, value: float | str) -> None:
        self._changes[position, name] = Change(position, 0.0, name, value)

    def note_command(self, position: Fraction, bar: int, name: str, value: Any = None) -> None:
        self._commands.pop((position, name), None)
        self._commands[position, name] = _entry(position, bar, name, value)

    def write(self, timeline: Timeline, cues: CueList, bar: int) -> None:
        """Call once this bar has begun, when nothing before it can change any more."""
        self._write(timeline, cues, timeline.position_of(bar), bar, last=False)

    def close(self, timeline: Timeline, cues: CueList, position: Fraction) -> None:
        """Notes that have begun keep their written length."""
        self._voicing.cut(position)
        self.note_command(position, timeline.bar_at(position), "end")
        self._write(timeline, cues, position, max([self._bar, *cues.played]), last=True)

    def _write(
        self, timeline: Timeline, cues: CueList, until: Fraction, bar: int, last: bool
    ) -> None:
        since, seconds = self.written, self._transport.seconds_at
        begun = list(self._voicing.perform(timeline, since, until, seconds))
        notes = tuple(played for played in begun if last or played.note.end <= until)
        settled = min([until, *(p.note.start for p in begun if not last and p.note.end > until)])

        placed = [phrase for phrase in timeline.phrases() if phrase.head.start < until]
        fresh = [phrase.head for phrase in placed if phrase.head.start >= since]
        cuts = tuple(
            head.start
            for head, _, end in placed
            if (head.cut and since < end <= until) or (last and end > until)
        )
        commands = [
            _entry(timeline.position_of(played_bar), played_bar, *command)
            for played_bar in sorted(cues.played)
            if self._bar < played_bar <= bar
            for command in cues.played[played_bar]
        ]
        commands += _take(self._commands, until)
        changes = sorted(_take(self._changes, until), key=lambda c: c.position)
        marks = [mark for mark in timeline.marks() if since <= mark.start < until]
        self._record(
            Passage(
                notes,
                settled,
                seconds(settled),
                phrases=tuple(_uncut(head) for head in fresh),
                marks=tuple(_within_phrase(mark, placed) for mark in marks),
                changes=tuple(c._replace(seconds=seconds(c.position)) for c in changes),
                commands=tuple(sorted(commands, key=lambda entry: Fraction(entry["position"]))),
                cuts=cuts,
            )
        )
        self.written, self._bar = until, bar
        self._transport.forget_before(settled)
        self._voicing.forget_before(settled)


def _take[Item](items: dict[tuple[Fraction, str], Item], until: Fraction) -> list[Item]:
    return [items.pop(key) for key in list(items) if key[0] <= until]


def _within_phrase(mark: Mark, phrases: Sequence[PlacedPhrase]) -> Mark:
    """A stored mark ends with its phrase at the latest, while a live choir's may run over."""
    end = next((phrase.end for phrase in phrases if phrase.end > mark.start), None)
    return mark if end is None else mark._replace(length=min(mark.length, end - mark.start))


def _uncut(head: PhraseHead) -> PhraseHead:
    """A cut that lies ahead may still be undone, so cuts are reported when they happen."""
    return replace(head, cut=False)


def _entry(position: Fraction, bar: int, name: str, value: Any) -> dict[str, Any]:
    entry = {"bar": bar, "position": str(position), "command": name}
    return entry if value is None else {**entry, "value": value}
