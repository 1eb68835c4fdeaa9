import pytest

from anton_live.rulebooks.palestrina.book import BOOK
from tests.support.florid_stage import brief, typed

# The voices with a licence, and then the same with one of its conditions broken.
CASES = {
    "restruck-suspension": (
        "r:2 D5:2 D5:2 C#5:2 D5:4",
        "r:2 B4:2 D5:2 C#5:2 D5:4",
        "F4:4 E4:4 D4:4",
    ),
    "late-resolution": ("r:2 D5:6 C5:4", "r:2 D5:6 E5:4", "F4:4 E4:4 A4:4"),
    "dissonant-resolution": (
        "r:2 A4:4 G4:4 F4:2 G4:4",
        "r:2 A4:4 G4:4 A4:2 G4:4",
        "F4:4 Bb3:2 D4:6 G3:4",
    ),
    "free-fourth": ("A4:2 G4:4 F#4:2 G4:4", "C5:2 G4:4 F#4:2 G4:4", "F4:2 D4:6 G3:4"),
    "weak-suspension": ("D5:4 C5:4", "D5:4 F5:4", "F4:2 E4:2 A4:4"),
    "augmented-triad": ("D5:2 C#5:2 D5:4", "D5:2 C#5:2 E5:4", "F4:4 G4:4"),
    "quick-fourth": ("F#4:1 G4:2 F#4:1 G4:4", "D4:1 G4:2 F#4:1 G4:4", "D3:4 G3:4"),
    "passing-six-four": ("G#4:4 A4:2 B4:2", "E4:4 A4:2 B4:2", "B3:4 C4:2 B3:2", "E3:8"),
    "accented-neighbour": ("F4:2 E4:2 F4:4", "A4:2 B4:2 A4:4", "F3:8"),
    "short-cambiata": ("A4:3 G4:1 E4:2 C4:2", "A4:3 G4:1 D4:2 C4:2", "A3:4 G3:2 A3:2"),
    "escape-note": ("A4:3 G4:1 C5:4", "A4:3 G4:1 E5:4", "A3:8"),
    "seventh-in-two-leaps": ("D4:2 A4:2 C5:2 B4:2", "D4:3 A4:1 C5:2 B4:2"),
    "unsigned-transposition": ("Bb4:4 C5:4 " * 8 + "Eb5:4 D5:4", "Bb4:4 C5:4 " * 7 + "Eb5:4 D5:4"),
    "doubled-part": ("D4:4 E4:4", "D5:4 E5:4", "D4:4 E4:4", "F4:4 G4:4", "F3:4 E3:4", "D3:4 C3:4"),
    "step-after-octave": ("D4:2 D5:2 E5:4", "D4:2 D5:2 F5:4"),
}


@pytest.mark.parametrize("name", CASES)
def test_a_licence_is_advice_and_holds_only_under_its_conditions(name):
    licensed, wrong, *others = CASES[name]
    report = BOOK.check(typed(licensed, *others), brief().setup)
    assert report.errors == () and name in [advice.rule for advice in report.advice]
    assert BOOK.check(typed(wrong, *others), brief().setup).errors


def test_an_ordinary_suspension_needs_no_licence():
    report = BOOK.check(typed("r:2 D5:4 C#5:2 D5:4", "F4:4 E4:4 D4:4"), brief().setup)
    assert (report.errors, report.advice) == ((), ())
