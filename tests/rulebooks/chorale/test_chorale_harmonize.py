"""Setting a tune, a bass and given chords."""

from pathlib import Path

import pytest

from anton_live import check, compose, harmonize, read
from anton_live.rulebooks.chorale.lines import last_notes
from tests.support.command import command_in
from tests.support.harmony import consecutives

FILES = Path(__file__).parents[2] / "data" / "ordinary"
TUNE = "G4 G4 A4 B4 C5 B4 A4:2^ B4 D5 C5 B4 A4 A4 G4:2^"


def notes(voice):
    return [note[:3] for note in voice]


def classes_at(score, time):
    return {n.pitch % 12 for voice in score.voices for n in voice if n.start <= time < n.end}


def is_sound(score):
    return len(score.voices) == 4 and check(score).legal and not consecutives(score)


@pytest.mark.parametrize(
    ("name", "key", "why"),
    [
        ("hymn-line.musicxml", "G", "for a hymn tune"),
        ("sixth-tune.txt", "F", "for a tune, as the anton rules find nothing"),
    ],
)
def test_an_ordinary_tune_is_set_with_no_options(name, key, why, tmp_path, capsys, monkeypatch):
    anton = command_in(tmp_path, capsys, monkeypatch)
    status, _, err = anton("harmonize", FILES / name, "-o", "set.json", "--seed", "1")
    assert status == 0 and f"using the chorale rules, {why}" in err
    setting = read(tmp_path / "set.json")
    assert is_sound(setting) and notes(setting.voices[0]) == notes(read(FILES / name).voices[0])
    assert (setting.mode, setting.voices[-1][-1].spelling) == ("major", key)


@pytest.mark.parametrize("rules", ["fux", "palestrina", "chorale"])
def test_a_fault_in_the_given_line_is_only_a_remark(rules):
    setting = harmonize("D4:4 C5:4 A4:4 F4:4 E4:4 D4:4", rules=rules, seed=1)
    verdict = check(setting)
    assert verdict.legal and any(found.remark for found in verdict.advice)


@pytest.mark.parametrize(
    "tune",
    [
        "meter: 6/8; pickup: 0.5; D4:0.5 G4:1 B4:0.5 D5:0.75 C5:0.25 B4:0.5 A4:1 r:0.5 G4:3",
        "meter: 3/4; A4:1 A#4:0.5 B4:0.5 C5:1 E4:0.25 C5:0.25 B4:0.25 F4:0.25 G#4:2 A4:3",
    ],
    ids=["compound, with a rest", "chromatic, with quick leaps"],
)
def test_awkward_tunes(tune):
    setting = harmonize(tune, rules="chorale", seed=1)
    assert is_sound(setting) and notes(setting.voices[0]) == notes(read(tune).voices[0])


def test_settings_differ_in_their_bass_and_each_line_closes_on_a_held_root():
    settings = harmonize(TUNE, rules="chorale", seed=1, count=4)
    assert len({tuple(notes(each.voices[-1])) for each in settings}) == 4
    for each in settings:
        assert is_sound(each) and not check(each).advice
        assert all((6, 2) in [note[1:3] for note in voice] for voice in each.voices)


def test_density_goes_from_block_chords_to_flowing_voices():
    def count(**options):
        setting = harmonize(TUNE, rules="chorale", seed=2, **options)
        return sum(map(len, setting.voices))

    assert 4 * 14 == count(density=0) < count(density=1) - 12


def test_a_taste_implies_its_rulebook_and_hymns_are_plain():
    setting = harmonize(TUNE, taste="hymn", seed=1)
    florid = harmonize(TUNE, taste="bach", seed=1)
    assert setting.rules == florid.rules == "chorale"
    assert sum(map(len, setting.voices)) < sum(map(len, florid.voices)) - 4


def test_a_bass_gets_its_voices_above():
    bass = "C3 B2 C3 F3 G3 G2 C3:2"
    setting = harmonize(bass, rules="chorale", seed=1)
    assert is_sound(setting) and notes(setting.voices[3]) == notes(read(bass).voices[0])


@pytest.mark.parametrize("chords", ["figures: - 6 6/4 7/# -", "numerals: i iio6 i64 V7 i"])
def test_written_chords_are_realised(chords):
    setting = harmonize(f"mode: minor; A2 D3 E3 E2 A2; {chords}", seed=1)
    assert is_sound(setting)
    assert [classes_at(setting, time) for time in (1, 2)] == [{11, 2, 5}, {9, 0, 4}]
    assert classes_at(setting, 3) >= {4, 8, 2}


def test_gaps_are_completed():
    done = compose("C5 D5 B4 C5 / G4 ? ? E4 / C4 ? ? G3 / E3 F3 G3 C3", rules="chorale", seed=1)
    assert check(done).legal and [len(voice) for voice in done.voices] == [4] * 4


def test_line_ends_are_found_in_a_tune_with_no_marks():
    score = read(f"{TUNE} {TUNE}".replace("^", ""))
    assert last_notes(score, score.voices[0]) == [6, 13, 20, 27]
