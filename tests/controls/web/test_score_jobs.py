import json
from xml.etree import ElementTree

import pytest

from anton_live.controls.web import score_jobs
from anton_live.errors import InputError

FIFTHS = b"rules: fux\nA4 C5 B4 A4 B4 C5 C5 B4 D5 C#5 D5\nD4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4"
CANTUS = b"D4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4"


def work(job, data, **options):
    return json.loads(score_jobs.work(job, data, options, 2000))


def test_broken_rules_are_numbered_on_the_score_and_then_fixed():
    checked = work("check", FIFTHS)
    assert checked["errors"] and "fifth" in json.dumps(checked["findings"])
    assert 'class="dir error"' in checked["lines"][0]["svg"]
    fixed = work("fix", FIFTHS)
    assert fixed["new"] == [[change["voice"], change["note"]] for change in fixed["changes"]] != []
    assert work("check", json.dumps(fixed["piece"]).encode())["errors"] == fixed["errors"] == 0


def test_only_the_added_notes_count_as_new():
    harmonized = work("harmonize", CANTUS, rules="fux", above="1", species="1", seed="1")
    assert (harmonized["errors"], harmonized["new"]) == (0, [[1, n] for n in range(1, 12)])
    completed = work("complete", FIFTHS.replace(b"A4 C5 B4 A4", b"A4 ? ? A4"), seed="1")
    assert (completed["errors"], completed["new"]) == (0, [[1, 2], [1, 3]])


def test_a_visitors_text_stays_text():
    piece = work("check", FIFTHS)["piece"]
    attack = "</text><script>alert(1)</script>"
    piece |= {"title": attack, "marks": [{"kind": '" onload="x', "start": "0", "text": attack}]}
    answer = work("check", json.dumps(piece).encode())
    drawing = ElementTree.fromstring(answer["lines"][0]["svg"])
    assert attack in "".join(drawing.itertext())
    assert drawing.find(".//{*}script") is None
    assert "onload" not in answer["lines"][0]["svg"]


def test_neither_the_notes_nor_an_option_can_name_a_file(tmp_path):
    (path := tmp_path / "secret.txt").write_bytes(FIFTHS)
    with pytest.raises(InputError, match="the notes"):
        work("check", str(path).encode())
    for option in ("rule_files", "config"):
        with pytest.raises(InputError, match="unknown key"):
            work("check", FIFTHS, **{option: str(path)})


@pytest.mark.parametrize(("data", "words"), [(b" ", "type some"), (b"D4:4 " * 600, "500 bars")])
def test_too_little_or_too_much(data, words):
    with pytest.raises(InputError, match=words):
        work("check", data)
