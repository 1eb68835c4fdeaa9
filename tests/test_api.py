import logging
import subprocess
import sys

import pytest

import anton_live
from anton_live import InputError, NoSolutionError, check, compose, harmonize, read, write
from tests.support.pieces import LEGAL_DUET, pitches, timed


def test_every_public_name_exists_but_importing_the_package_loads_nothing():
    assert all(callable(getattr(anton_live, name)) for name in anton_live.__all__)
    code = "import sys, anton_live; print(*(m for m in sys.modules if m.startswith('anton')))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "anton_live\n"


def test_one_piece_some_or_all():
    options = {"style": "solo", "notes": 4, "seed": 3}
    assert compose(**options) == compose(count=2, **options)[0]
    assert len({piece.voices for piece in compose(count="all", **options)}) == 6


def test_a_piece_is_a_score_a_path_or_notes(tmp_path):
    score = read(LEGAL_DUET)
    write(score, path := tmp_path / "duet.musicxml")
    assert timed(read(path)) == timed(score)
    assert all(check(piece).legal for piece in (score, path, str(path), LEGAL_DUET))
    assert not check(score, mode="phrygian").legal


def test_harmonize_adds_to_the_line():
    duet = harmonize(LEGAL_DUET.split("/")[1], above=1, seed=1)
    assert pitches(duet)[1:] == pitches(read(LEGAL_DUET))[1:]
    assert check(duet).legal


def test_assumptions_are_logged_and_nothing_is_printed(caplog, capsys):
    with caplog.at_level(logging.INFO, "anton_live"):
        check(LEGAL_DUET)
    assert "assuming F lydian" in caplog.text
    assert capsys.readouterr() == ("", "")


def test_one_of_several_pieces_is_picked_by_number(tmp_path):
    pieces = compose(style="solo", notes=4, count=2)
    for number, piece in enumerate(pieces):
        write(piece, tmp_path / f"{number}.json")
    both = tmp_path / "both"
    both.write_text("".join((tmp_path / f"{number}.json").read_text() for number in (0, 1)))
    assert read(both, number=2) == pieces[1]
    with pytest.raises(InputError, match="holds 2 pieces"):
        read(both)


def test_failures_are_the_packages_own_errors():
    with pytest.raises(InputError, match="did you mean style"):
        compose(stile="solo")
    with pytest.raises(InputError, match="not a Score, a path or typed notes"):
        check([60, 62])
    with pytest.raises(NoSolutionError):
        compose(style="solo", notes=3)
