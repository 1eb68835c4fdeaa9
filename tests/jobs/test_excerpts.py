from dataclasses import replace
from fractions import Fraction

from anton_live.jobs.excerpts import Excerpt
from anton_live.music.repeats import Route
from anton_live.music.score import Mark
from tests.support.florid_stage import typed


def test_a_performances_fermatas_end_lines_in_an_excerpt_of_it():
    score = typed("D4:4 E4:4 F4:4 E4:4")
    score = replace(score, marks=(Mark("fermata", Fraction(4), Fraction(4)),))
    excerpt = Excerpt(score, Route(((Fraction(4), Fraction(16)),)), (0,))
    assert excerpt.score.line_ends == [4, 12]
