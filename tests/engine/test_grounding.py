"""Ground programs that are kept on disk."""

import os
from concurrent.futures import ProcessPoolExecutor
from random import Random

import pytest

from anton_live.choices import Choices
from anton_live.engine import grounding
from anton_live.engine.control import WarmControl, shown
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import PhraseRequest
from anton_live.errors import InputError
from anton_live.rulebooks.registry import open_rulebook

PROGRAM = """
{ sings(1..3, (c; "d")) }. :- sings(1, X), sings(2, X).
heard(X) :- sings(_, X). #show heard/1.
"""
SINGS, HEARD = Predicate("sings(voice, note)"), Predicate("heard(note)")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    return grounding.cache_folder()


@pytest.fixture
def groundings(monkeypatch):
    made, real = [], grounding.grounded
    monkeypatch.setattr(grounding, "grounded", lambda *a, **k: made.append(a) or real(*a, **k))
    return made


def answers(program=PROGRAM):
    control = WarmControl(program, kept=True)
    first, second = control.literal(SINGS, 0, "d"), control.literal(SINGS, 1, "d")
    heard = control.solve([first], shown).answer
    return 'heard("d")' in map(str, heard), control.solve([first, second], shown).answer


def test_a_program_is_grounded_once(folder, groundings):
    assert answers() == answers() == (True, None)
    assert len(groundings) == len(list(folder.iterdir())) == 1


def test_another_program_is_never_taken_for_a_kept_one():
    answers()
    assert answers(PROGRAM.replace(":- sings(1, X), sings(2, X).", ""))[1]


def test_a_predicate_that_was_not_kept_is_added(groundings):
    answers()
    for _ in range(2):
        control = WarmControl(PROGRAM, kept=True)
        asked = [control.literal(SINGS, 2, "c"), -control.literal(HEARD, "c")]
        assert control.solve(asked, shown).core
        assert control.solve(asked[:1], bool).answer
    assert len(groundings) == 2


def test_a_damaged_file_is_written_anew(folder, groundings):
    answers()
    (path,) = folder.iterdir()
    whole, random = path.read_bytes(), Random(1)
    places = random.sample(range(len(whole)), 30)
    flipped = [whole[:at] + bytes([whole[at] ^ 1]) + whole[at + 1 :] for at in places]
    damaged = [b"", *(whole[:at] for at in places[:10]), *flipped, whole + b"1 0 0 0 0\n"]
    for content in damaged:
        path.write_bytes(content)
        assert answers() == (True, None)
        assert path.read_bytes() == whole
    assert len(groundings) == 1 + len(damaged)


def test_it_works_with_no_place_to_write(folder, tmp_path, monkeypatch):
    folder.parent.write_text("a file, where the folder should be")
    assert answers() == (True, None)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "missing"))
    assert answers() == (True, None)


def test_rules_that_cannot_be_grounded_are_named_and_not_kept(folder):
    with pytest.raises(InputError, match="unsafe"):
        WarmControl("wrong(X).", kept=True)
    assert not folder.exists()


def test_those_that_were_used_longest_ago_make_room(folder, groundings, monkeypatch):
    programs = [f"{PROGRAM} % {number}" for number in range(4)]
    for program in programs[:3]:
        answers(program)
    (folder / ".1-abandoned.aspif").touch()
    for path in folder.iterdir():
        os.utime(path, (0, 0))
    size = max(path.stat().st_size for path in folder.iterdir())
    monkeypatch.setattr(grounding, "MOST_BYTES", 2 * size)
    for number in (0, 3, 0, 3):
        answers(programs[number])
    assert (len(groundings), len(list(folder.iterdir()))) == (4, 2)


def test_processes_share_the_folder(folder):
    programs = [f"{PROGRAM} % {number // 4}" for number in range(40)]
    with ProcessPoolExecutor(4) as processes:
        assert set(processes.map(answers, programs)) == {(True, None)}
    assert len(list(folder.iterdir())) == 10


@pytest.mark.parametrize("rules", ["palestrina", "fux", "anton"])
def test_the_music_is_the_same_from_a_kept_program(rules, groundings):
    def phrase():
        setup = Choices(style="duet").setup(rules)
        return open_rulebook(rules).warm(setup, lambda _: None).solve(PhraseRequest(62, 3)).voices

    assert phrase() == phrase()
    assert len(groundings) == 1
