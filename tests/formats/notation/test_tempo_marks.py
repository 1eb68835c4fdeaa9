"""Which changes of tempo are printed."""

from fractions import Fraction

from anton_live.formats.write.losses import loss_remark
from anton_live.formats.write.notation.tempo_marks import tempo_marks
from anton_live.music.score import Note, Score


def with_tempi(tempi, apart):
    changes = tuple((Fraction(apart * number), tempo) for number, tempo in enumerate(tempi))
    line = (Note(62, Fraction(0), Fraction(400)),)
    return Score((line,), "dorian", 62, tempo=tempi[0], tempo_changes=changes[1:])


def printed(tempi, apart):
    return [mark.tempo for mark in tempo_marks(with_tempi(tempi, apart))]


def test_a_composers_marks_are_all_printed():
    for tempi, apart in (([100, 96, 90, 84], 2), ([100, 60] * 5, 4), ([100, 102] * 5, 32)):
        assert printed(tempi, apart) == tempi


def test_an_unsteady_tempo_has_one_mark():
    assert printed([100, 103, 98, 101, 108, 99, 97, 102] * 4, 2) == [100]


def test_a_turn_of_a_knob_is_marked_where_it_comes_to_rest():
    assert printed(list(range(100, 141)), Fraction(1, 8)) == [100, 140]


def test_the_user_is_told_what_notation_leaves_out():
    drifting = with_tempi(range(100, 110), 1)
    assert "slight changes of tempo" in loss_remark(drifting, "musicxml")
    assert [loss_remark(drifting, format) for format in ("json", "midi", "csound")] == [None] * 3
    assert loss_remark(with_tempi([100, 90], 8), "musicxml") is None
