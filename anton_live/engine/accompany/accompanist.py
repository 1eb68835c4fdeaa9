"""Answers each move of the player, for any rulebook whose window slides.

The taste draws an answer, as it does when composing. If that leaves a dissonance open, the rules
are asked which of the player's likely next moves it would still fit. Where too many would not, a
more cautious answer is drawn. Every answer comes with a way on that the choir can sing alone.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Protocol, runtime_checkable

from anton_live.engine.accompany import demands
from anton_live.engine.accompany.coach import broken_rule
from anton_live.engine.accompany.forecast import HOLDS, RESTS, Forecaster, Future, Line
from anton_live.engine.accompany.guide import ChoirGuide, presences
from anton_live.engine.accompany.hearing import Hearing, Memory, in_steps, singers_with, up_to
from anton_live.engine.accompany.likely_keys import likely_keys
from anton_live.engine.accompany.moments import (
    STRIDE,
    Advice,
    Answer,
    LikelyKey,
    Manner,
    Moment,
    PlainAnswers,
    Played,
    Seating,
    held,
)
from anton_live.engine.accompany.outcome import Draw, answer_along, answer_of, chord_at, drawn_from
from anton_live.engine.accompany.plain import PlainSearch
from anton_live.engine.accompany.prover import Prover
from anton_live.engine.accompany.window import CALM, PLAIN, absent, player_window
from anton_live.engine.control import NEVER
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.phrases import derive_seed
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import Preference
from anton_live.errors import InputError
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, Place, place_at
from anton_live.taste.files import open_taste
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Singer, sounding_at

_SMALL_RISK = 0.02
"""What any answer may run."""
_WORTH_DODGING = 0.12
"""From this risk on, held voices move between the pulses to get out of the player's way."""
_SAVED_A_STRIDE, _MOST_SAVED = 0.001, 0.2
_OWN_FAULT = 3
"""What it weighs if the player spoils a suspension between two voices of the choir."""
_EFFORT = 0.5
"""The player waits for the answer."""
_LOOKAHEAD = 2 * PULSE
"""The choir drafts so much more than it sings, for it can never go back out of a corner."""
_SURPRISING, _MOST_GOOD = 0.04, 5


@runtime_checkable
class Accompanies(Protocol):
    """`GridRules` may add this, for their own advice and cadences."""

    def accompanying(
        self, view: View, choir: Sequence[int], cadence: Span | None
    ) -> list[Preference]:
        """What is asked of the voices around a player, once they keep the rules.

        The view's fresh cells stop where the piece ends.
        """


class GridAccompanist:
    def __init__(self, rules: GridRules, seating: Seating) -> None:
        setup, taste = seating.setup, rules.taste_for(seating.setup)
        if not (taste and rules.bars_at_once):
            raise InputError(f"the {rules.name} rules cannot accompany a player")
        self._rules, self._seating, self._player, self._taste = (
            rules,
            seating,
            seating.player,
            taste,
        )
        self._window = window = player_window(rules, seating, steered=True)
        unsteered = player_window(rules, seating, steered=False)
        self._prover, self._plain = Prover(unsteered, self._player), PlainSearch(unsteered)
        self._offered = sorted(window.stretch.pitches[self._player][window.judged])
        ticks = range(int(setup.meter.bar / window.tick))
        self._places = [place_at(t * window.tick, setup.meter, window.tick * PULSE) for t in ticks]
        self._key = lru_cache(4)(window.key)
        self._forecaster = lru_cache(8)(self._new_forecaster)

    def tick(self) -> Fraction:
        return self._window.tick

    def answer(self, moment: Moment) -> Answer:
        heard = self._heard(moment)
        span, memory = heard.cadence(), heard.memory
        view = self._view(heard, moment.tick)
        allowance = min(memory.allowance + _SAVED_A_STRIDE, _MOST_SAVED)
        if (still := demands.unchanged(heard)) and (way_on := self._way_on(heard, still)):
            return answer_of(heard, still, way_on, span, allowance, self._window.tick)
        best: tuple[float, Draw] | None = None
        random, cautions = Random(derive_seed(moment.seed, moment.tick)), self._cautions(heard)
        foreseen = demands.foreseen(heard, span, self._forecast(heard))
        search = self._search(heard, span, foreseen, random)
        for caution in cautions:
            if best and caution is PLAIN and not best[1].daring:
                continue
            if best and caution is CALM and moment.tick % PULSE and best[0] < _WORTH_DODGING:
                break
            if (draw := self._draw(heard, view, search, span, foreseen, caution)) is None:
                break
            risk = self._risk(heard, draw) if len(cautions) > 1 else 0.0
            if risk <= _SMALL_RISK + allowance * draw.suspends:
                best, allowance = (risk, draw), allowance - max(0.0, risk - _SMALL_RISK)
                break
            if best is None or risk < best[0] - _SMALL_RISK / 2:
                best = risk, draw
        draw = best[1] if best else None
        way_on = draw and self._way_on(heard, draw)
        if draw and not way_on:
            # A figure such as the consonant fourth may need the player's note to be legal.
            draw = self._draw(heard, view, search, None, foreseen, CALM, alone=True)
            way_on = draw and self._way_on(heard, draw)
        if draw and way_on:
            return answer_of(heard, draw, way_on, span, allowance, self._window.tick)
        along = answer_along(heard, memory)
        if best or along.way_on or along.sounds != held(along.sounds):
            return along
        # Only rules of the user's can leave no answer. The choir then begins afresh.
        return answer_along(heard, Memory.of_silence(len(heard.singers)))

    def plain_answers(self, moment: Moment, keys: int) -> PlainAnswers:
        heard, tick = self._heard(moment), moment.tick
        pitches = [key.pitch for key in self.outlook(moment)[:keys]]
        played = [Played(tick, tick + STRIDE, pitch) for pitch in pitches]
        struck = in_steps(played, heard.gamut, self._offered)
        moves = [sounding_at(heard.line, tick), None, *struck]
        found = self._plain.answers_to(heard, self._view(heard, tick), moves)
        answers = {
            lines: answer_along(heard, heard.memory._replace(way_on=lines))
            for lines in set(found)
            if lines
        }
        otherwise, to_rest, *to_keys = (answers[lines] if lines else None for lines in found)
        pairs = zip(pitches, to_keys, strict=True)
        return PlainAnswers({pitch: own for pitch, own in pairs if own}, otherwise, to_rest)

    def outlook(self, moment: Moment) -> tuple[LikelyKey, ...]:
        heard = self._heard(moment)
        return likely_keys(heard, self._forecast(heard), self._offered)

    def advice(self, moment: Moment) -> Advice:
        heard, tick = self._heard(moment), moment.tick
        line, wait = heard.line, list[str]()
        if tick % PULSE:
            sounds = line and line[-1].end >= tick
            line = (*line[:-1], line[-1]._replace(end=tick + STRIDE)) if sounds else line
            wait = [HOLDS if sounds else RESTS]
        pitches = self._forecast(heard).pitches(line, tick + tick % PULSE)[: 2 * _MOST_GOOD]
        futures = [Future(chance, (*wait, pitch)) for chance, pitch in pitches]
        view, standing = self._view(heard, tick), heard.memory.standing
        found = self._prover.open_to(view, heard.ranges, standing, futures, tidy=True)
        good = [future.acts[-1] for future in futures if future in found][:_MOST_GOOD]
        return Advice(
            tuple(heard.gamut.midi(pitch) for pitch in good if isinstance(pitch, Pitch)),
            broken_rule(self._rules, self._seating.setup, heard, self._window.tick),
        )

    def _place(self, tick: int) -> Place:
        return self._places[tick % len(self._places)]

    def _heard(self, moment: Moment) -> Hearing:
        gamut, ensemble, ranges = self._key(moment.final)
        count, line = len(ensemble), in_steps(moment.line, gamut, self._offered)
        memory = moment.memory or Memory.of_silence(count)
        memory = memory.brought_to(moment.tick, self._player, line)
        singers = singers_with(line, self._player, gamut, ensemble, ranges)
        return Hearing(moment, memory, self._player, line, gamut, ranges, singers, self._place)

    def _view(self, heard: Hearing, now: int) -> View:
        lines = heard.memory.standing.lines
        return self._window.view(now - now % PULSE, now, heard.gamut, self._place, lines)

    def _new_forecaster(self, singer: Singer, gamut: Gamut) -> Forecaster:
        has_network = self._taste.model and self._taste.model.network
        fitted = self._taste if has_network else open_taste(str(GridRules.taste))
        taste = replace(fitted, sharpness=1)  # A player is less predictable than the choir.
        return Forecaster(taste, singer, self._offered, gamut.final_tone, self._place)

    def _forecast(self, heard: Hearing) -> Forecaster:
        return self._forecaster(heard.singers[self._player], heard.gamut)

    def _cautions(self, heard: Hearing) -> Sequence[Predicate | None]:
        """After a fault the choir seeks a consonance, as it does when it is to wait or leave.

        So it does at a surprise, which also leaves time to prepare for many of those.
        """
        moment, line, tick = heard.moment, heard.line, heard.moment.tick
        clashed = any(tick - time <= PULSE for _, time in heard.memory.standing.unheeded)
        if moment.manner is not Manner.SINGING or (clashed and not tick % PULSE):
            return (CALM,)
        if line and line[-1].start == tick:
            chances = {act: chance for chance, act in self._forecast(heard).acts(line[:-1], tick)}
            if moment.sounded or chances.get(Pitch(*line[-1][2:]), 0) < _SURPRISING:
                return (CALM,) if not tick % PULSE or _leaps(line) else (PLAIN,)
        return (None, PLAIN, CALM) if tick % PULSE else (None, CALM)

    def _search(self, heard: Hearing, span: Span | None, foreseen: Line, random: Random) -> Search:
        """Returns a search that has drafted the choir's next notes around the player."""
        moment, memory, player, tick = heard.moment, heard.memory, self._player, heard.moment.tick
        theme = () if span else heard.theme(self._subject(heard))
        lines = list(memory.standing.lines)
        lines[player] = up_to(foreseen, tick)
        guide = ChoirGuide(
            self._taste,
            heard.singers,
            [span] if span else [],
            moment.density,
            heard.ranges,
            {} if span else presences(tuple(lines), memory.shares, player, tick, bool(theme)),
            theme,
            player,
            tick,
            opening=0,
            silences=[] if moment.end is None else [(moment.end, NEVER)],
        )
        task = Task(
            guide,
            heard.gamut.final_tone,
            self._place,
            self._window.pitches(heard.ranges),
            tick,
            _next_pulse(tick) + _LOOKAHEAD,
            self._window.onsets,
            lines,
            [Statement(player, tuple(note for note in foreseen if note.end > tick), 0)],
            [*memory.intended, *memory.statements],
        )
        search = Search(task, _EFFORT, random)
        search.draft(task.end)
        return search

    def _draw(
        self,
        heard: Hearing,
        view: View,
        search: Search,
        span: Span | None,
        foreseen: Line,
        caution: Predicate | None,
        alone: bool = False,
    ) -> Draw | None:
        """Lets the solver keep as much of the draft as the player and the caution allow."""
        moment, player, tick = heard.moment, self._player, heard.moment.tick
        rules, choir = self._rules, [voice for voice in view.voices if voice != player]
        within = replace(view, fresh=view.cells(tick, NEVER if moment.end is None else moment.end))
        preferences = [
            *demands.essentials(heard, view, self._window.judged, caution),
            *(rules.accompanying(within, choir, span) if isinstance(rules, Accompanies) else ()),
            *demands.expectations(heard, view, foreseen, span),
        ]
        required = self._window.settled(view, heard.ranges, free=player)
        required += absent(view, player) if alone else ()
        solution = search.mend(view, required, preferences, rules.attempts, _next_pulse(tick))
        return solution and drawn_from(solution, view, heard, search.task, self._window.judged)

    def _subject(self, heard: Hearing) -> Line:
        count = len(heard.singers)
        lines = self._window.in_ticks((heard.moment.subject, *[()] * (count - 1)), heard.gamut, 0)
        return lines[0] if lines else ()

    def _way_on(self, heard: Hearing, draw: Draw) -> Lines | None:
        """Returns how the choir can go on after this draw, or None if it needs the player."""
        tick, known, lines = heard.moment.tick, heard.memory.way_on, draw.standing.lines
        if chord_at(heard, known, tick) == chord_at(heard, lines, tick):
            return known
        return self._plain.way_on(heard, replace(self._view(heard, tick + STRIDE), sung=lines))

    def _risk(self, heard: Hearing, draw: Draw) -> float:
        """The faults to be expected, from next moves of the player that leave no way out."""
        if not draw.tense:
            return 0.0
        tick = heard.moment.tick + STRIDE
        futures = self._forecast(heard).futures(heard.line, tick)
        view = self._view(heard, tick)
        found = self._prover.open_to(view, heard.ranges, draw.standing, futures)
        stake = (
            draw.tense - 1 + _OWN_FAULT * (draw.suspends and heard.moment.tick in draw.entangled)
        )
        return stake * sum(each.chance for each in futures if each not in found)


def _leaps(line: Line) -> bool:
    return len(line) < 2 or abs(line[-1].step - line[-2].step) > 1


def _next_pulse(tick: int) -> int:
    return tick + PULSE - tick % PULSE
