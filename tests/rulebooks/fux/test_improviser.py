import pickle
from dataclasses import replace
from fractions import Fraction

import pytest

from anton_live.choices import Choices, parse_subject
from anton_live.engine.requests import PhraseRequest
from anton_live.music.score import PhraseHead, Score, shifted
from anton_live.rulebooks.fux.book import BOOK

BAR = 4


class Recital:
    """Lays phrases end to end, as the conductor does."""

    def __init__(self, setup, improviser, final=62):
        self.setup, self.improviser, self.final = setup, improviser, final
        self.voices, self.heads, self.last = ((),) * setup.voices, [], None

    def play(self, after=None, **asked):
        """`after` interrupts the last phrase after so many of its bars."""
        end = self.score.length
        now = end if after is None else self.heads[-1].start + after * BAR
        heard = tuple(
            tuple(n._replace(length=min(n.end, now) - n.start) for n in notes if n.start < now)
            for notes in self.voices
        )
        request = PhraseRequest(
            self.final,
            seed=int(now),
            past=shifted(heard, -now) if now else (),
            memory=self.last and pickle.loads(pickle.dumps(self.last.memory)),
            elapsed=Fraction((after or 0) * BAR),
        )
        phrase = self.last = self.improviser.solve(replace(request, **asked))
        self.voices = tuple(
            (*(note for note in old if note.start < new[0].start), *new)
            for old, new in zip(heard, shifted(phrase.voices, now), strict=True)
        )
        if not phrase.continues:
            head = PhraseHead(now, self.setup.mode, self.final, phrase.joined)
            self.heads.append(replace(head, details=phrase.details))
        assert self.score.length == now + phrase.bars * BAR
        return phrase

    @property
    def score(self):
        setup = self.setup
        return Score(self.voices, setup.mode, self.final, setup.meter, phrases=tuple(self.heads))

    @property
    def errors(self):
        return BOOK.check(self.score, self.setup).errors


def warmed(**choices):
    setup = Choices.of(**choices).setup("fux")
    return setup, BOOK.warm(setup, lambda share: None)


@pytest.fixture(scope="module")
def duet():
    return warmed()


def test_density_chooses_the_species_and_the_seams_are_legal(duet):
    recital = Recital(*duet)
    phrases = [recital.play(density=density) for density in (0, 1, 0.5, 0.5)]
    assert [phrase.details["species"] for phrase in phrases[:2]] == [1, 3]
    assert {note.length for notes in phrases[0].voices for note in notes} == {BAR}
    assert [phrase.joined for phrase in phrases] == [False, True, True, True]
    assert recital.errors == ()


@pytest.mark.parametrize("final", [56, 61, 67])
def test_a_quartet_stays_singable_in_any_key(final):
    recital = Recital(*warmed(style="quartet", mode="mixolydian", species=1), final)
    recital.play()
    recital.play(simplicity=2)
    assert recital.errors == ()
    assert all(38 <= note.pitch <= 82 for notes in recital.voices for note in notes)
    assert recital.voices[-1][-1].pitch % 12 == final % 12


@pytest.mark.parametrize("bars", [1, 2, 5, 13, 25])
def test_the_music_ends_exactly_when_it_must(duet, bars):
    recital = Recital(*duet)
    while bars:
        phrase = recital.play(bars_left=bars)
        bars -= phrase.bars
        assert phrase.ends_piece == (bars == 0)
    assert recital.errors == ()


def test_closing_brings_a_cadence_soon(duet):
    recital = Recital(*duet)
    recital.play(density=0.7)
    ending = recital.play(after=3, closing=True)
    assert ending.continues and ending.ends_piece and ending.bars <= 4
    assert recital.voices[0][-2].spelling == "C#" and recital.errors == ()


def test_regenerating_changes_the_very_next_bar(duet):
    recital = Recital(*duet)
    old = shifted(recital.play(density=1).voices, Fraction(-2 * BAR))
    new = recital.play(after=2, differ_from=tuple(tuple(n for n in v if n.end > 0) for v in old))

    def first_bar(voices):
        return [[note for note in notes if 0 <= note.start < BAR] for notes in voices]

    assert new.continues and first_bar(new.voices) != first_bar(old) and recital.errors == ()


def test_a_held_phrase_comes_again(duet):
    recital = Recital(*duet)
    first = recital.play(density=0.7)
    again = recital.play(repeat=first)
    assert again.voices == first.voices and again.joined and recital.errors == ()


def test_a_repeat_changes_only_its_first_chord_where_the_join_needs_it(duet):
    first = Recital(*duet).play(density=0)
    past = [[notes[0]._replace(start=Fraction(-BAR))] for notes in first.voices]
    past = tuple((note._replace(pitch=note.pitch - 2),) for (note,) in past)
    again = duet[1].solve(PhraseRequest(62, 1, past=past, repeat=first))
    changed = [set(old) - set(new) for old, new in zip(first.voices, again.voices, strict=True)]
    assert again.joined and {note.start for notes in changed for note in notes} == {0}


@pytest.mark.parametrize("after", [None, 2])
def test_the_cantus_sings_a_subject(duet, after):
    recital = Recital(*duet)
    recital.play(density=0)
    phrase = recital.play(after, subject=parse_subject("D4 A4 G4 F4"))
    assert [note.pitch for note in phrase.subject] == [62, 69, 67, 65]
    assert phrase.voices[1][:4] == phrase.subject and recital.errors == ()


def test_a_phrase_that_is_not_its_own_cannot_be_continued(duet):
    assert duet[1].solve(PhraseRequest(62, 1, elapsed=Fraction(BAR))) is None
