"""Answers the conductor's requests from one warm window."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import NamedTuple

from anton_live.engine.options import NOTES
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.engine.rulebook import Progress
from anton_live.errors import NoSolutionError
from anton_live.music.score import Mark
from anton_live.rulebooks.anton.figures import brackets_of, lengths_of
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.marks import chord_marks
from anton_live.rulebooks.anton.memory import Memory, contexts_of
from anton_live.rulebooks.anton.notes import FINAL, Lines
from anton_live.rulebooks.anton.phrasing import longest_phrase, plans_for
from anton_live.rulebooks.anton.plans import Plan, even_lengths
from anton_live.rulebooks.anton.scores import times_of, voices_of
from anton_live.rulebooks.anton.search import Piece
from anton_live.rulebooks.anton.subject import Entry, closest, take_up, theme_of
from anton_live.rulebooks.anton.window import SHORTEST_CONTEXT, Window, ending_of

_CONFLICTS_A_NOTE = 60
_REMEMBERED = 128
_PLAINEST = 2
_KEPT_ENDING = 4
_ENDING_BARS = 3
_WARM_UP_TRIES = 6
_TRIES_FOR_A_NEW_MELODY = 6


class Draft(NamedTuple):
    """A whole phrase, with any bars of it that have been played."""

    context: Lines
    piece: Piece
    plan: Plan
    entries: tuple[Entry, ...] = ()


class AntonImproviser:
    def __init__(self, setup: Setup, progress: Progress) -> None:
        self._setup = setup
        progress(0.05)
        self._window = Window(setup, longest_phrase(setup), kept=True)
        progress(0.6)
        # The first solves pay for preprocessing, and what they learn serves all that follow.
        tries = (PhraseRequest(60, seed, simplicity=seed // 2) for seed in range(_WARM_UP_TRIES))
        if not any(map(self.solve, tries)):
            length = f" of {NOTES.of(setup)} notes" if NOTES.of(setup) else ""
            raise NoSolutionError(
                f"found no {setup.mode} {setup.style}{length} that keeps the rules "
                "and that another phrase can follow"
            )
        progress(1)

    def solve(self, request: PhraseRequest) -> Phrase | None:
        memory = request.memory if isinstance(request.memory, Memory) else None
        chance = Random(request.seed)
        played = 0
        if request.elapsed:
            if not memory or memory.final != request.final:
                return None
            played = int(request.elapsed / self._setup.meter.bar)
            if played >= len(memory.plan):
                played = 0
        recent = memory.recent if memory else ()
        if memory and played:
            drafts = self._drafts(request, memory.context, chance, memory, played)
        else:
            drafts = self._beginnings(request, memory, chance)
        stale = None
        for draft, held in drafts:
            is_new = held or bytes(draft.piece.lines[0]) not in recent
            if stale and not is_new:
                continue
            ends = request.bars_left == len(draft.plan) - played
            if not ends and not self._can_go_on(draft, request, chance):
                continue
            if is_new:
                return self._phrase(draft, request, played, recent)
            stale = draft
        # Very short phrases have fewer melodies than are remembered, and the music must go on.
        ending = request.closing or (request.bars_left or _ENDING_BARS + 1) <= _ENDING_BARS
        forced = NOTES.of(self._setup) or ending or not request.past
        if stale and forced and request.simplicity >= _PLAINEST:
            return self._phrase(stale, request, played, recent)
        return None

    def _beginnings(
        self, request: PhraseRequest, memory: Memory | None, chance: Random
    ) -> Iterator[tuple[Draft, bool]]:
        """New phrases, each with whether it is the one to be held."""
        held = request.repeat.memory if request.repeat and not request.closing else None
        for context in contexts_of(request, memory, self._setup):
            if not self._window.holds(context):
                continue
            if isinstance(held, Memory) and (request.bars_left or len(held.plan)) >= len(held.plan):
                yield from self._repeats(held, context, request)
            else:
                yield from self._drafts(request, context, chance)

    def _repeats(
        self, held: Memory, context: Lines, request: PhraseRequest
    ) -> Iterator[tuple[Draft, bool]]:
        window, notes = self._window, sum(held.plan)
        free = max(0, notes - (_KEPT_ENDING >> request.simplicity))
        assumed = [*window.frame(context, notes, held.plan), window.cadences[0]]
        assumed += window.keep(held.piece, range(free + 1, notes + 1), range(notes + 1))
        wishes = {
            (voice, position): note
            for voice, line in enumerate(held.piece.lines, 1)
            for position, note in enumerate(line[:free], 1)
        }
        conflicts = _CONFLICTS_A_NOTE * window.longest
        if piece := closest(window, assumed, wishes, request.seed, conflicts):
            yield Draft(context, piece, held.plan), True

    def _drafts(
        self,
        request: PhraseRequest,
        context: Lines,
        chance: Random,
        interrupted: Memory | None = None,
        played: int = 0,
    ) -> Iterator[tuple[Draft, bool]]:
        window = self._window
        past_plan = interrupted.plan[:played] if interrupted else ()
        sounded = range(1, sum(past_plan) + 1)
        kept = window.keep(interrupted.piece, sounded, sounded) if interrupted else []
        theme = theme_of(request.subject, request.final, self._setup.voices)
        conflicts = _CONFLICTS_A_NOTE * window.longest * (1 + request.simplicity)
        plans = plans_for(request, self._setup, len(sounded), window.longest, chance)
        for attempt, rest in enumerate(plans):
            plan = past_plan + rest
            span = range(len(sounded) + 1, sum(plan) + 1)
            full = request.simplicity == 0 and attempt < 2
            assumed = [
                *window.frame(context, sum(plan), plan),
                *kept,
                *window.cadences[: 2 if full else 1],
                *self._difference(request, span[: rest[0]]),
            ]
            seed = chance.getrandbits(31)
            if theme:
                if found := take_up(window, assumed, theme, span, seed, conflicts):
                    yield Draft(context, found[0], plan, found[1]), False
                continue
            recent = request.memory.recent if isinstance(request.memory, Memory) else ()
            for _ in range(_TRIES_FOR_A_NEW_MELODY):
                if not (piece := window.attempt(assumed, seed, conflicts).answer):
                    break
                yield Draft(context, piece, plan), False
                if bytes(melody := piece.lines[0]) not in recent:
                    break
                others = [-window.notes[1, position, melody[position - 1]] for position in span]
                assumed += window.more_than(1, others)

    def _difference(self, request: PhraseRequest, first_bar: range) -> list[int]:
        """Asks for another note in the first bar: in the melody, unless it has only one there."""
        if not request.differ_from:
            return []
        bar, changes = self._setup.meter.bar, []
        for voice, notes in enumerate(request.differ_from[: self._setup.voices], 1):
            old = [note.pitch - request.final + FINAL for note in notes if 0 <= note.start < bar]
            keys = [(voice, *place) for place in zip(first_bar, old, strict=False)]
            if not keys or not all(key in self._window.notes for key in keys):
                return []
            changes += [-self._window.notes[key] for key in keys]
            if len(keys) > 2 and request.simplicity == 0:
                break
        return self._window.more_than(1, changes)

    def _can_go_on(self, draft: Draft, request: PhraseRequest, chance: Random) -> bool:
        """Whether a phrase exists that follows this one."""
        window = self._window
        context = ending_of(draft.context, draft.piece.lines, max(SHORTEST_CONTEXT, draft.plan[-1]))
        plain = replace(request, bars_left=None, closing=False, subject=(), simplicity=_PLAINEST)
        return any(
            window.attempt(
                [*window.frame(context, sum(plan), plan), window.cadences[0]],
                chance.getrandbits(31),
                _CONFLICTS_A_NOTE * window.longest,
            ).answer
            for plan in plans_for(plain, self._setup, 0, window.longest, chance)
        )

    def _phrase(
        self, draft: Draft, request: PhraseRequest, played: int, recent: tuple[bytes, ...]
    ) -> Phrase:
        setup, piece = self._setup, draft.piece
        first = sum(draft.plan[:played])
        details = {}
        if RHYTHM.of(setup):
            lengths = lengths_of(piece.figures, setup)
            details["tree"] = brackets_of(piece.figures, setup)
        else:
            lengths = even_lengths(draft.plan, setup.meter)
        lines = tuple(line[first:] for line in piece.lines)
        voices = voices_of(lines, times_of(lengths[first:]), request.final)
        last = voices[0][-1]
        named = chord_marks(voices[0], piece.chords[first:], setup.mode)
        marks = [mark for mark in named if mark.kind == "chord" or mark.start == last.start]
        if not marks or marks[-1].kind != "cadence":
            marks.append(Mark("cadence", last.start, last.length, None, "final"))
        details["cadence"] = marks[-1].text
        entries = [entry._replace(position=entry.position - first) for entry in draft.entries]
        melody = bytes(piece.lines[0])
        recent = (*(old for old in recent[1 - _REMEMBERED :] if old != melody), melody)
        bars = len(draft.plan) - played
        return Phrase(
            voices=voices,
            bars=bars,
            memory=Memory(request.final, draft.context, piece, draft.plan, recent),
            joined=bool(draft.context),
            continues=played > 0,
            ends_piece=(request.closing and not request.goes_on) or request.bars_left == bars,
            marks=(*(entry.mark(voices) for entry in entries), *marks),
            subject=voices[0][: len(entries[0].notes)] if entries else (),
            details=details,
        )
