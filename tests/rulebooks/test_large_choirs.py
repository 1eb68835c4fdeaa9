import pytest

from anton_live.cli.main import main

OCTET = "D5 C#5 D5 / A4 A4 A4 / F4 E4 F#4 / D4 E4 D4 / A3 A3 A3 / F3 A3 F#3 / D3 E3 D3 / D2 A2 D2"


@pytest.mark.parametrize("rules", ["fux", "palestrina"])
def test_eight_voices_are_checked_and_nine_refused(capsys, rules):
    assert main(["check", "--rules", rules, OCTET]) == 1
    assert "D4 to E4 in voice 4 against D3 to E3 in voice 7" in capsys.readouterr().out
    assert main(["check", "--rules", rules, f"{OCTET} / D2 A2 D2"]) == 2
    assert "at most 8" in capsys.readouterr().err
