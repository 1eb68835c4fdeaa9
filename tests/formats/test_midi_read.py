import io

import pytest
from mido import MetaMessage, MidiFile

from anton_live.errors import InputError
from anton_live.formats.write import render
from tests.support.pieces import LEGAL_DUET, by_hand, line, midi, reading, score_of, timed

DUET = timed(score_of(LEGAL_DUET))
FLORID = timed(
    score_of(
        "r A4 | D5~ D5:1 C5:1 | B4:1 A4:1/2 G4:1/2 A4:2~ | A4 B4 C5 B4 | r C#5 | D5"
        " / D4 | F4 | E4 | D4 | E4 | D4"
    )
)


@pytest.mark.parametrize("kind", [0, 1])
@pytest.mark.parametrize("voices", [DUET, FLORID, [line("60@0+1/3 62@1/3+2/3 64@1+3/4 60@2+2")]])
def test_sequenced_notes_are_exact(kind, voices):
    assert timed(score_of(midi(voices, kind))) == voices


@pytest.mark.parametrize("voices", [DUET, FLORID])
def test_one_channel_is_split_into_voices(voices):
    assert timed(score_of(midi(voices, kind=0, one_channel=True))) == voices


def test_a_unison_in_block_chords_is_shared():
    assert timed(score_of(midi([DUET[0], DUET[1][1:]], kind=0, one_channel=True))) == DUET


def test_tracks_from_the_bass_up_are_turned_round():
    assert timed(score_of(midi(DUET[::-1]))) == DUET


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("voices", [DUET, FLORID])
@pytest.mark.parametrize("playing", [{}, {"late": 9.37}, {"touch": (0.75, 0.75), "error": 0}])
def test_playing_to_a_click(seed, voices, playing):
    found = timed(score_of(midi(by_hand(voices, seed, **playing))))
    assert [voice[:-1] for voice in found] == [voice[:-1] for voice in voices]


@pytest.mark.parametrize("ticks", [48, 96, 120])
@pytest.mark.parametrize("error", [0, 0.03])
def test_a_hand_on_a_coarse_clock_is_not_taken_for_tuplets(ticks, error):
    for seed in range(4):
        found = timed(score_of(midi(by_hand(DUET, seed, error), ticks=ticks)))
        assert [voice[:-1] for voice in found] == [voice[:-1] for voice in DUET]


@pytest.mark.parametrize("seed", range(8))
def test_two_hands_with_no_click(seed):
    played = by_hand(DUET, seed, error=0.04, pace=1.23, late=0.6)
    score, assumed = reading(midi(played, kind=0, one_channel=True))
    assert timed(score) == DUET
    assert score.tempo == pytest.approx(100 / 1.23, rel=0.06)
    assert "taking the beat from the playing" in assumed[0]


@pytest.mark.parametrize("seed", range(8))
def test_legato_on_one_channel_adds_no_voice(seed):
    played = by_hand(FLORID, seed, touch=(0.95, 1.15))
    assert len(score_of(midi(played, kind=0, one_channel=True)).voices) == 2


def test_our_own_file_is_quantised_once_it_has_been_loosened():
    file = MidiFile(file=io.BytesIO(render(score_of(LEGAL_DUET), "midi")))
    next(message for message in file.tracks[1] if message.type == "note_on").time += 7
    file.save(file=(loosened := io.BytesIO()))
    assert timed(score_of(loosened.getvalue())) == DUET


def test_signatures_and_tempo_are_read():
    metas = [MetaMessage("key_signature", key="Cm"), MetaMessage("time_signature", numerator=3)]
    score = score_of(midi([line("60@0+1 62@1+1 60@2+1")], tempo=90, metas=metas))
    assert (score.mode, score.final, str(score.meter), score.tempo) == ("minor", 60, "3/4", 90)


def test_harmless_damage_is_passed_over():
    data = midi(DUET, metas=[MetaMessage("key_signature", key="C")])
    data = data.replace(b"\xff\x59\x02\x00\x00", b"\xff\x59\x02\x20\xff")
    data = data[:14] + b"XFIH\0\0\0\2ab" + data[14:] + b"\0\0junk"
    assert timed(score_of(b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + data)) == DUET


def test_a_note_that_is_never_released_ends_at_the_next():
    data = midi([line("60@0+1 62@1+1")]).replace(b"\x80\x3c\x40", b"\xa0\x3c\x40")
    assert timed(score_of(data)) == [line("60@0+1 62@1+1")]


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (midi(DUET)[:-9], "cut short in track 3"),
        (b"MThd", "cut short"),
        (b"not a tune", "not a MIDI file"),
        (midi([]), "no notes"),
        (midi(DUET).replace(b"\0\6\0\1", b"\0\6\0\2"), "type 2"),
        (midi([[(n, 0, 1)] for n in range(40, 60)], 0, one_channel=True), "limit of 16"),
    ],
)
def test_unusable_files_are_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        score_of(data, "x.mid")
