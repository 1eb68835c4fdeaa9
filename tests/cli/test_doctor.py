import pytest

from anton_live.cli import doctor
from anton_live.cli.main import main
from tests.support.jack import JackServer


@pytest.mark.needs("jackd")
def test_it_lists_the_ports_and_survives_a_frozen_server(capfd, monkeypatch):
    with JackServer() as jack:
        jack.receiver("piano")
        jack.sender("pads")
        assert main(["doctor"]) == 0
        report, noise = capfd.readouterr()
        assert "--midi-out 'piano:in'" in report
        assert "--midi-in 'pads:out'" in report
        assert noise == ""

        jack.freeze()
        monkeypatch.setattr(doctor, "_PATIENCE", 0.5)
        assert main(["doctor"]) == 0
        assert "MIDI through JACK: it does not answer, so restart it" in capfd.readouterr().out


def test_it_says_what_to_do_about_a_missing_server_or_library(capfd, monkeypatch):
    monkeypatch.setenv("JACK_DEFAULT_SERVER", "anton-test-never-started")
    monkeypatch.setattr(
        doctor,
        "_LIBRARIES",
        {"midi": doctor._LIBRARIES["midi"], "audio": (("absent",), "pip install it")},
    )
    assert main(["doctor"]) == 0
    report = capfd.readouterr().out
    assert "absent is missing: pip install it" in report
    assert "no JACK server is running\n  JACK is optional. Start it with" in report


def test_it_says_whether_ground_programs_can_be_kept(capfd, monkeypatch, tmp_path):
    monkeypatch.setattr(doctor, "_LIBRARIES", {})
    monkeypatch.setattr(doctor, "_report_samples", lambda: False)
    (tmp_path / "a file").touch()
    for folder, verdict in (("a folder", tmp_path), ("a file", "cannot keep ground programs in")):
        monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / folder))
        assert main(["doctor"]) == 0
        assert f"Cache: {verdict}" in capfd.readouterr().out
