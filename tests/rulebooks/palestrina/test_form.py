from random import Random

from hypothesis import given
from hypothesis import strategies as st

from anton_live.music.ensemble import STYLES
from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.form.course import Occasion, advance
from anton_live.rulebooks.palestrina.form.piece import CADENCE_DEGREES, MAIN_THEME, outline
from anton_live.rulebooks.palestrina.form.plan import Theme
from anton_live.rulebooks.palestrina.form.subjects import in_prolation, invent
from anton_live.rulebooks.palestrina.info import TEXTURES
from anton_live.rulebooks.palestrina.singers import choir
from tests.support.florid_stage import brief

modes, seeds = st.sampled_from(list(MODES)), st.integers(0, 10**6)
choirs = st.builds(
    lambda **options: choir(brief(**options).setup),
    mode=modes,
    style=st.sampled_from(list(STYLES)[:4]),
    meter=st.sampled_from(["2/2", "3/2"]),
)


@given(modes, seeds)
def test_a_piece_has_contrasts_a_late_climax_and_a_homecoming(mode, seed):
    sections = outline(choir(brief(mode=mode).setup), None, None, Random(seed))
    assert {section.texture for section in sections} == set(TEXTURES)
    (climax,) = (index for index, section in enumerate(sections) if section.intensity == 1)
    assert len(sections) // 2 <= climax < len(sections) - 1
    assert (sections[-1].theme, sections[-1].degree, sections[-1].last) == (MAIN_THEME, 0, True)
    assert {section.degree for section in sections} <= set(CADENCE_DEGREES[mode])


@given(choirs, st.sampled_from([None, *TEXTURES]), st.integers(1, 200), seeds)
def test_the_music_ends_on_time_whatever_interrupts_it(singers, texture, left, seed):
    random, course, played = Random(seed), None, 0
    while left:
        renew = bool(played) and random.random() < 0.5
        occasion = Occasion(singers, texture, 0.5, played, course is None, left, renew=renew)
        course = advance(course, occasion, random)
        bars = course.plan.section.bars
        assert 0 < bars <= left
        played = random.randrange(bars) * (random.random() < 0.3)
        left -= played or bars
    assert course.plan.section.last


@given(choirs, st.floats(0, 1), seeds)
def test_a_subject_is_singable(singers, density, seed):
    theme = invent(singers, 4, density, Random(seed))
    assert theme.steps[0] == 4
    assert 2 <= max(theme.steps) - min(theme.steps) <= 6


def test_in_perfect_prolation_each_semibreve_has_three_minims():
    theme = Theme((0, 1, 2, 3, 4), (4, 2, 2, 3, 1))
    assert in_prolation(theme, 3).lengths == (6, 4, 2, 4, 2)
    assert in_prolation(theme, 2) == theme
