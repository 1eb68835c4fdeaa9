import json
import re
from fractions import Fraction
from xml.etree import ElementTree

import pytest

from anton_live.choices import Choices
from anton_live.controls.web import engrave
from anton_live.controls.web.sheets import sheets_of
from anton_live.engine.requests import Phrase
from anton_live.live.intent import Intent
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.score import Mark, Note


def line(*notes):
    return tuple(Note(pitch, Fraction(start), Fraction(length)) for pitch, start, length in notes)


def timeline_of(*phrases):
    intent, steps, bar = Intent.opening(Choices(style="duet")), [], 1
    for phrase in phrases:
        start = Fraction(4 * (bar - 1))
        steps.append(Step(bar, intent, Segment(bar, start, phrase, intent, start)))
        bar += phrase.bars
    return Timeline(tuple(steps))


def test_a_note_held_over_a_seam_is_tied_on_both_sheets():
    marks = (
        Mark("suspension", Fraction(0), Fraction(2), 0),
        Mark("cadence", Fraction(4), text="D"),
    )
    first = Phrase((line((69, 0, 6), (74, 6, 2)), line((62, 0, 8))), 2, joined=False)
    second = Phrase((line((74, -2, 4), (73, 2, 2), (74, 4, 4)), line((64, 0, 4))), 2, marks=marks)
    (_, before), (described, after) = sheets_of(timeline_of(first, second), 0)
    assert (described["origin"], described["start"], described["end"]) == (4, 8, 16)
    assert described["voices"][0] == [[74, 2, 4], [73, 6, 2], [74, 8, 4]]
    (leaving,), (arriving,) = (json.loads(engrave.phrase(sheet, 2000)) for sheet in (before, after))
    assert leaving["svg"].count('class="tie') == 3
    assert arriving["svg"].count('class="tie') == 1
    assert re.findall(r'data-id="(v1\w+)"', arriving["svg"]) == ["v1n1t1", "v1n2", "v1n3"]
    assert re.findall(r'class="dir (\w*)"', arriving["svg"]) == ["suspension", "cadence"]


@pytest.mark.parametrize(("width", "ends_piece"), [(700, False), (1200, True), (6000, False)])
def test_lines_fit_the_width_and_hold_each_note_once(width, ends_piece):
    scale = line(*((62 + beat % 5, beat, 1) for beat in range(44)))
    ((_, sheet),) = sheets_of(timeline_of(Phrase((scale, ()), 12, ends_piece=ends_piece)), 0)
    lines = json.loads(engrave.phrase(sheet, width))
    assert [0, *(each["end"] for each in lines)] == [*(each["start"] for each in lines), 48]
    assert (len(lines) == 1) == (width == 6000)
    for each in lines:
        assert each["width"] <= width
        numbers = [int(n) for n in re.findall(r'data-id="v1n(\d+)"', each["svg"])]
        assert numbers == list(range(int(each["start"]) + 1, min(44, int(each["end"])) + 1))
        assert ElementTree.fromstring(each["svg"]).find(".//{*}ellipse") is None
