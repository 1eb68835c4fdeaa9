"""Turns the solver's answers into notes."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate

from anton_live.music.score import Note, Voices
from anton_live.rulebooks.anton.notes import FINAL, Lines

Times = Sequence[tuple[Fraction, Fraction]]
"""The start and length of each position."""


def times_of(lengths: Sequence[Fraction]) -> Times:
    return list(zip(accumulate(lengths, initial=Fraction(0)), lengths, strict=False))


def voices_of(lines: Lines, times: Times, final: int) -> Voices:
    shift = final - FINAL
    return tuple(
        tuple([Note(note + shift, *time) for note, time in zip(line, times, strict=True)])
        for line in lines
    )
