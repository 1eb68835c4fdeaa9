import pickle
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest

from anton_live.engine.requests import PhraseRequest, UserRules
from anton_live.errors import NoSolutionError
from anton_live.music.ensemble import STYLES
from anton_live.music.modes import MODES
from anton_live.music.score import PhraseHead, Score, shifted
from anton_live.rulebooks.anton.book import BOOK
from benchmarks.anton_phrases import perform
from tests.support.anton import score_of, setup_of

DUET = setup_of("duet")
IN_RHYTHM = setup_of("duet", "dorian", "3/4", rhythm=True)
both = pytest.mark.parametrize("setup", [DUET, IN_RHYTHM], ids=["plain", "rhythm"])


@cache
def warm(setup):
    return BOOK.warm(setup, lambda _share: None)


class Stage:
    """Keeps the music so far, and asks for more as the conductor does."""

    def __init__(self, setup):
        self.setup, self.now, self.heads, self.last = setup, Fraction(0), [], None
        self.voices = ((),) * setup.voices

    def ask(self, back=0, **wishes):
        """Interrupts the last phrase if told to go back some bars."""
        now = self.now - back * self.setup.meter.bar
        heard = tuple(tuple(note for note in voice if note.start < now) for voice in self.voices)
        request = PhraseRequest(60, 0, **wishes)
        if self.last:
            elapsed = now - self.heads[-1].start if back else Fraction(0)
            request = replace(
                request, past=shifted(heard, -now), memory=self.last.memory, elapsed=elapsed
            )
        tries = (replace(request, seed=int(now) * 9 + n, simplicity=n // 3) for n in range(9))
        phrase = next(filter(None, map(warm(self.setup).solve, tries)))
        assert phrase.continues == bool(back)
        start = self.heads.pop().start if back else now
        self.heads.append(
            PhraseHead(start, self.setup.mode, 60, phrase.joined, details=phrase.details)
        )
        self.voices = tuple(a + b for a, b in zip(heard, shifted(phrase.voices, now), strict=True))
        self.now, self.last = now + phrase.bars * self.setup.meter.bar, phrase
        score = Score(self.voices, self.setup.mode, 60, self.setup.meter, phrases=tuple(self.heads))
        assert score.length == self.now
        assert BOOK.check(score, self.setup).errors == ()
        return phrase


def pitches(voices):
    return [[note.pitch for note in voice] for voice in voices]


@pytest.mark.parametrize(
    ("style", "mode"), list(zip([*list(STYLES)[:4], "solo", "trio"], MODES, strict=True))
)
def test_a_chain_of_phrases(style, mode):
    setup = setup_of(style, mode)
    run = perform(setup, 6)
    assert BOOK.check(run.score, setup).errors == ()
    assert (run.joined, run.returns) == (1, 0)
    assert len({len(phrase.voices[0]) for phrase in run.phrases}) > 1
    for phrase in run.phrases:
        assert (phrase.voices[-1][-1].pitch - run.score.final) % 12 == 0
        assert phrase.voices[0][-1].length == setup.meter.bar
        assert phrase.marks[-1].kind == "cadence"
    assert pickle.loads(pickle.dumps(run.phrases[-1].memory)) == run.phrases[-1].memory


def test_notes_fixes_the_length():
    run = perform(setup_of(notes=5), 6)
    assert {len(phrase.voices[0]) for phrase in run.phrases} == {5}
    with pytest.raises(NoSolutionError, match="3 notes"):
        warm(setup_of(notes=3))


@both
@pytest.mark.parametrize("bars", [1, 2, 3, 11])
def test_the_music_ends_exactly_when_told(setup, bars):
    stage = Stage(setup)
    while bars:
        phrase = stage.ask(bars_left=bars)
        bars -= phrase.bars
        assert bars >= 0
        assert phrase.ends_piece == (bars == 0)


@both
def test_regenerating_changes_the_next_bar_and_keeps_the_phrase_legal(setup):
    stage = Stage(setup)
    stage.ask()
    for back in (2, 1):
        cut = stage.now - back * setup.meter.bar
        old = shifted(tuple(tuple(n for n in v if n.start >= cut) for v in stage.voices), -cut)
        new = stage.ask(back, differ_from=old).voices
        first_bars = [
            [[n.pitch for n in v if n.start < setup.meter.bar] for v in m] for m in (old, new)
        ]
        assert first_bars[0] != first_bars[1]
    stage.ask()


@both
def test_closing_comes_soon(setup):
    stage = Stage(setup)
    first = stage.ask()
    closing = stage.ask(first.bars - 1, closing=True)
    assert closing.ends_piece
    assert closing.bars <= 4


@both
def test_hold_repeats_the_phrase_with_few_changes(setup):
    stage = Stage(setup)
    stage.ask()
    held = stage.ask()
    again = stage.ask(repeat=held)
    assert again.joined
    assert [v[-4:] for v in again.voices] == [v[-4:] for v in held.voices]
    notes = list(zip(sum(held.voices, ()), sum(again.voices, ()), strict=True))
    assert all(old.start == new.start for old, new in notes)
    assert sum(old != new for old, new in notes) <= len(notes) / 2


def test_a_subject_is_taken_up_with_as_few_changes_as_possible():
    stage = Stage(DUET)
    phrase = stage.ask(subject=score_of("37 39 40 42 44").voices[0])
    assert phrase.subject == phrase.voices[0][:5]
    wanted = [72, 74, 75, 77, 79]
    assert 1 <= sum(a != b for a, b in zip(pitches([phrase.subject])[0], wanted, strict=True)) <= 2
    later = stage.ask(2, subject=score_of("34 32 30").voices[0])
    assert later.subject == later.voices[0][:3]


@both
def test_density_sets_the_notes_in_a_bar(setup):
    def notes_a_bar(density):
        phrase = Stage(setup).ask(density=density)
        return (len(phrase.voices[0]) - 1) / (phrase.bars - 1)

    assert notes_a_bar(0) < notes_a_bar(0.5) < notes_a_bar(1)


def test_a_past_in_another_key_gives_a_fresh_opening():
    first = Stage(DUET).ask()
    past = shifted(first.voices, -first.voices[0][-1].end)
    assert not warm(DUET).solve(PhraseRequest(61, 1, past, first.memory)).joined


def test_a_users_rules_hold_in_play():
    mine = (UserRules("mine.lp", 'error("no-fifths", 1, T) :- move(1, T, (7;-7)).'),)
    setup = setup_of(user_rules=mine)
    assert BOOK.check(perform(setup, 10).score, setup).errors == ()
