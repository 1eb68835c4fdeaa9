from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random

from hypothesis import given, settings
from hypothesis import strategies as st

from anton_live.engine.grid.guide import Guide
from anton_live.engine.grid.plan import Occasion
from anton_live.engine.requests import PhraseRequest
from anton_live.music.ensemble import STYLES, choir_of
from anton_live.music.gamut import Gamut
from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.book import BOOK
from anton_live.rulebooks.palestrina.info import TEXTURES
from anton_live.rulebooks.palestrina.piece import CADENCE_DEGREES, MAIN_THEME, outline
from anton_live.rulebooks.palestrina.singers import singers_of
from anton_live.rulebooks.palestrina.subjects import HEAD, Theme, in_prolation, invent, offers
from anton_live.taste.scene import ANY_FORM, Sung
from tests.support.florid_stage import brief

modes, seeds = st.sampled_from(list(MODES)), st.integers(0, 10**6)
setups = st.fixed_dictionaries(
    {
        "mode": modes,
        "style": st.sampled_from(list(STYLES)),
        "meter": st.sampled_from(["2/2", "3/2"]),
        "texture": st.sampled_from([None, None, *TEXTURES]),
    }
)


def occasion(seed, **options):
    job = brief(**options)
    gamut, choir = Gamut(job.setup.mode, job.final), choir_of(job.setup.voices)
    ranges = tuple(gamut.steps(*voice) for voice in choir)
    taste, request = BOOK.grid_rules.taste_for(job.setup), PhraseRequest(job.final, seed)
    return Occasion(request, job.setup, gamut, choir, ranges, Fraction(1, 2), taste, Random(seed))


def theme(*onsets):
    times = enumerate(zip(onsets, [*onsets[1:], onsets[-1]], strict=True))
    return Theme(tuple(Sung(start, end, step, ANY_FORM) for step, (start, end) in times))


@settings(max_examples=30, deadline=None)
@given(modes, seeds)
def test_a_piece_has_a_contrast_a_late_climax_and_a_homecoming(mode, seed):
    sections = outline(occasion(seed, mode=mode), None)
    assert sections[0].texture == sections[-1].texture == "imitative"
    assert len({section.texture for section in sections}) > 1
    (climax,) = (index for index, section in enumerate(sections) if section.intensity == 1)
    assert len(sections) // 2 <= climax < len(sections) - 1
    assert (sections[-1].theme, sections[-1].degree, sections[-1].last) == (MAIN_THEME, 0, True)
    assert {section.degree for section in sections} <= set(CADENCE_DEGREES[mode])
    assert all(section.bars % 2 == 0 for section in sections if section.triple)


@settings(max_examples=30, deadline=None)
@given(setups, st.integers(1, 200), seeds)
def test_the_music_ends_on_time_whatever_interrupts_it(options, left, seed):
    now = occasion(seed, **options)
    while left:
        renew = ((),) * (now.interrupted and now.random.random() < 0.5)
        now = replace(now, request=replace(now.request, bars_left=left, differ_from=renew))
        plan = next(BOOK.grid_rules.plans(now))
        bars = (plan.end - now.now) // plan.bar
        assert 0 < bars <= left
        played = now.random.randrange(bars) * (now.random.random() < 0.3) or bars
        now, left = (
            replace(now, now=now.now + played * plan.bar, last=plan, joined=True),
            left - played,
        )
    assert plan.ends_piece


@settings(max_examples=30, deadline=None)
@given(modes, st.floats(0, 1), seeds)
def test_an_opening_subject_begins_on_a_pillar_of_the_mode(mode, density, seed):
    now = occasion(seed, mode=mode)
    guide = Guide(now.taste, singers_of(now.ensemble, now.gamut)[:1], (), density)
    notes = invent(guide, now.gamut, 2, True, 1, now.random).notes
    assert notes[0].start == 0 and notes[0].step % 7 in (0, 3 if mode == "phrygian" else 4)
    assert len(notes) >= HEAD and all(a.end == b.start for a, b in pairwise(notes))


def test_an_entry_on_the_weak_pulse_shortens_its_first_note():
    _, statement = max(offers(theme(0, 8, 12, 16), 0, 20, 4, 8, range(9), 1.5))
    assert [note[:3] for note in statement.notes] == [
        (20, 24, 0),
        (24, 28, 1),
        (28, 32, 2),
        (32, 32, 3),
    ]


def test_in_perfect_prolation_each_semibreve_has_three_minims():
    duple = theme(0, 8, 12, 16, 22, 24)
    assert in_prolation(duple, 3) == theme(0, 12, 20, 24, 32, 36)
    assert in_prolation(duple, 2) == duple
