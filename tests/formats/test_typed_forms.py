"""The many ways in which people type notes. None may change its meaning in silence."""

import pytest

from anton_live.errors import InputError
from anton_live.music.signs import SignKind
from tests.support.pieces import line, pitches, reading, score_of, timed

DUET = [[69, 69, 73, 74], [62, 65, 64, 62]]
CANTUS = [[62, 65, 64, 62]]


def remarks(text):
    return " ".join(s for s in reading(text).assumed if not s.startswith("assuming"))


def signs(text, kind):
    return [(s.voice, s.start, s.length, s.text) for s in score_of(text).signs_of(kind)]


@pytest.mark.parametrize(
    ("text", "notes", "remark"),
    [
        ("D4 C #4 D4", [62, 61, 62], ""),
        ("D4 C # 4 D4 # a comment", [62, 61, 62], "reading C# 4 as C#4"),
        ("D4 C#4:2 C #4:2", [62, 61, 61], ""),
        ("D C # D", [62, 61, 62], "no octave"),
        ("D4 C # the leading note", [62, 60], "no octave"),
        ("D4 B ♭3 C4# B flat3 F-sharp4 Fx4 Bn3", [62, 58, 61, 58, 66, 67, 59], ""),
        ("D4 #C4 D4", [62], "taking '#C4 D4' for a comment"),
        ("D4 E4 # F4 G4", [62, 64], "for a comment"),
        ("# D4 E4\nF4 G4", [65, 67], ""),
        ("D4 - F4 - E4 - D4", CANTUS[0], "dashes between"),
        ("D4-F4 | E4–D4", CANTUS[0], "dashes between"),
        ("D4 -> F4 -- E4->D4", CANTUS[0], "dashes between"),
        ("D-F-E-D", CANTUS[0], "dashes between"),
        ("62-65-64-62", CANTUS[0], "dashes between"),
        ("D4 F4 - E4", [62, 65, 64], "reading - as a rest"),
        ("D4 _ E4", [62, 64], "reading _ as a rest"),
        ("C4 H3 B3 Fis4 Es4 As4 Des4", [60, 59, 58, 66, 63, 68, 61], "B is B flat"),
        ("names: german\nC4 B3", [60, 58], ""),
        ("names: english\nFis4 B4", [66, 71], ""),
        ("c4 bes3 b3 ees4", [60, 58, 59, 63], ""),
        ("re fa mi re", CANTUS[0], "fixed do"),
        ("Ré4:2 Sib3 sol4:1 do#4 ut4", [62, 58, 67, 61, 60], "fixed do"),
        ("d' f' e' d'", CANTUS[0], "Helmholtz"),
        ("d\u2019, f\u2032, e', d'", CANTUS[0], "Helmholtz"),
        ("c'' a fis' h G d²", [72, 57, 66, 59, 43, 74], "Helmholtz"),
        ("c' G, C", [60, 31, 36], "Helmholtz"),
        ("d1 f1 e2", [26, 29, 40], "D1 lies outside any voice"),
        ("c4 d4 e2 f2", [60, 62, 40, 41], "a digit is the octave"),
        ("B:2 A:e r:1 G:h", [59, 57, 55], "no octave"),
        ('"D4","F4","E4","D4"', CANTUS[0], ""),
        ("D4 F4 \\\nE4 D4", CANTUS[0], ""),
        ('"D4, F4,\u00a0E4, \uff24\uff14\u200b"', CANTUS[0], ""),
    ],
)
def test_notes(text, notes, remark):
    assert pitches(score_of(text)) == [notes]
    assert remark in remarks(text) if remark else not remarks(text)


def test_a_line_of_rests_is_no_title():
    assert timed(score_of("rest A4 % 2 notes\nD4 F4"))[0] == line("69@1+1")


def test_a_dash_is_a_rest_where_another_voice_moves():
    assert timed(score_of("A4 B4 C5 / D4 - F4"))[1] == line("62@0+1 65@2+1")


@pytest.mark.parametrize(
    ("upper", "lower"),
    [
        ("S:", "B:"),
        ("A: ", "B: "),
        ("CP = ", "C.F.: "),
        ("1. ", "2. "),
        ("1: ", "2: "),
        ("V1: ", "V2: "),
        ("Sop.: ", "Ten.: "),
        ("[Soprano] ", "(Bass) "),
        ("B1: ", "B2: "),
        ("Soprano ", "Bass "),
        ("Oberstimme: ", "Unterstimme: "),
        ("Upper voice:\n", "Cantus firmus:\n"),
        ("Tenor: ", "Tenor: "),
    ],
)
def test_voice_labels(upper, lower):
    text = f"{upper}A4 A4 C#5 D5\n{lower}D4 F4 E4 D4"
    assert (pitches(score_of(text)), remarks(text)) == (DUET, "")


def test_labels_name_and_order_the_voices():
    score = score_of("Bass: D4 F4 E4 D4\nAlto: A4 A4 C#5 D5")
    assert (pitches(score), [part.name for part in score.parts]) == (DUET, ["Alto", "Bass"])


@pytest.mark.parametrize(
    "text",
    [
        "A4 A4\nD4 F4\n\nC#5 D5\nE4 D4",
        "A4 | A4 |\nD4 | F4 |\n\n\nC#5 | D5 ||\nE4 | D4 |]",
        "A4 A4 / D4 F4\n\nC#5 D5 / E4 D4",
        "S: A4 A4\nB: D4 F4\nS: C#5 D5\nB: E4 D4",
        "Soprano: A4 A4\nBass: D4 F4\n\nB: E4 D4\nS: C#5 D5",
        "S: A4 A4\nB: D4 F4\n\nC#5 D5\nE4 D4",
        "S:\nA4 A4\nC#5 D5\n\nB:\nD4 F4\nE4 D4",
        "A4 A\nD4 F\n\nC# D\nE4 D",
    ],
)
def test_systems_continue_the_voices(text):
    assert pitches(score_of(text)) == DUET


def test_a_blank_line_between_the_staves_of_a_quartet():
    score, assumed = reading("D5 C5\nA4 G4\n\nF4 E4\nD3 C3")
    assert (len(score.voices), "as 4 voices" in assumed[0]) == (4, True)


@pytest.mark.parametrize(
    ("text", "remark"),
    [
        ("D4 F4 E4 G4\nE4 D4", "voice 2 ends before voice 1; each line is a voice"),
        ("D4\nF4\nE4\nD4", "the notes of one voice go on one line"),
        ("D4 F4\n\nE4 D4", "as 2 voices"),
        ("A4 A4\nD4 F4\nC#5 D5\nE4 D4", "a new system needs a blank line"),
        ("bars: 2\nD4 F4", "passing over `bars`"),
        ("D4:2 F4\n(X X)", "the tree replaces"),
    ],
)
def test_doubtful_layouts_are_remarked_on(text, remark):
    assert remark in remarks(text)


def test_an_empty_bar_is_a_rest():
    assert timed(score_of("|    | A4 || B4 |\n| D4 | F4 | G4 |"))[0] == line("69@4+4 71@8+4")


@pytest.mark.parametrize(
    "title",
    [
        "Exercise one",
        "Psalm 100",
        "Ex. 1",
        "A Mighty Fortress",
        "Mass in D",
        "Exercise #3: 1/2; 100%",
        "練習",
    ],
)
@pytest.mark.parametrize("form", ["{}\n", "{}\n=====\n\n", "Title: {}  # a comment\n"])
def test_titles(title, form):
    score = score_of(form.format(title) + "D4 F4 E4 D4")
    assert (score.title, pitches(score)) == (title, CANTUS)


def test_a_title_that_looks_like_another_format():
    assert score_of("title: Kyrie(1) :-) \\new\nD4 F4").title == "Kyrie(1) :-) \\new"


@pytest.mark.parametrize(
    ("title", "page"),
    [
        ("Größe, cœur – “Canção”", "cp1252"),
        ("Dvořák: Biblické písně", "cp1250"),
        ("Biblické písně", "cp1250"),
        ("Богородице Дево", "cp1251"),
        ("Άσκηση πρώτη", "cp1253"),
        ("対位法の練習", "cp932"),
        ("Übung für zwei Stimmen", "mac_roman"),
    ],
)
def test_titles_in_legacy_code_pages(title, page):
    score, assumed = reading(f"title: {title}\nD4 F4".encode(page))
    assert (score.title, "assuming the encoding" in assumed[0]) == (title, True)


def test_a_stray_byte_does_not_spoil_unicode_text():
    score = score_of("title: Zoë Müller\nD4 B♭3".encode().replace("ë".encode(), b"\xeb"))
    assert (score.title, pitches(score)) == ("Zoë Müller", [[62, 58]])


@pytest.mark.parametrize(
    ("setting", "mode", "final"),
    [
        ("key: D minor", "minor", 2),
        ("Key = Dm", "minor", 2),
        ("Key of G minor", "minor", 7),
        ("D major", "major", 2),
        ("key: F#m", "minor", 6),
        ("key: B flat major", "major", 10),
        ("key: B-Dur", "major", 10),
        ("key: h-moll", "minor", 11),
        ("key: ré mineur", "minor", 2),
        ("key: G3 mix", "mixolydian", 7),
        ("mode: E phrygian", "phrygian", 4),
        ("mode: aeolian; final: A", "minor", 9),
    ],
)
def test_a_key_with_its_mode(setting, mode, final):
    score = score_of(f"{setting}\nD4 F4 E4 D4")
    assert (score.mode, score.final % 12) == (mode, final)


def test_other_spellings_of_settings():
    score = score_of("title: A; time: C|; tempo: 90 bpm; composer: Anon.; D4 F4")
    assert (score.title, str(score.meter), score.tempo, score.composer) == ("A", "2/2", 90, "Anon.")


@pytest.mark.parametrize("text", ["pickup: 1\nG3 | C4 D4 E4 F4", "pickup: q; G3 C4 D4 E4 F4"])
def test_a_pickup(text):
    score = score_of(text)
    assert timed(score)[0][:2] == line("55@3+1 60@4+1")
    assert [score.bar_at(note.start) for note in score.voices[0][:2]] == [0, 1]


def test_fermatas_and_repeats():
    text = "G3:1 |: C4 D4 E4^ F4 | D4:3 ^ :| G3:1 | C4:2~ C4:2^"
    assert signs(text, SignKind.FERMATA) == [(0, 6, 1, ""), (0, 8, 3, ""), (0, 14, 2, "")]
    assert signs(text, SignKind.REPEAT_START) == [(None, 4, 0, "")]
    assert signs(text, SignKind.REPEAT_END) == [(None, 11, 0, "")]


def test_a_bar_that_a_repeat_divides():
    assert timed(score_of("G3:1 | C4:3 :| E4:1 | D4"))[0][2:] == line("64@7+1 62@8+4")


def test_figures_numerals_and_lyrics():
    text = """? ? ? ?
              lyrics: Ky-ri- _ e
              C3 r:1 D3 G2:2 C3
              figures:  -  6#  64-5/3  #
              numerals: I vii°6 V7/V i  % a comment"""
    assert signs(text, SignKind.FIGURE) == [
        (1, 2, 1, "#6"),
        (1, 3, 1, "6/4"),
        (1, 4, 1, "5/3"),
        (1, 5, 1, "#"),
    ]
    assert [sign[3] for sign in signs(text, SignKind.NUMERAL)] == ["I", "viio6", "V7/V", "i"]
    assert signs(text, SignKind.LYRIC) == [(0, 0, 1, "Ky-"), (0, 1, 1, "ri-"), (0, 3, 1, "e")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 3 2 1", "scale degrees"),
        ("D4:1,5 E4", "5 stands alone"),
        ("Fis4 B4", "`names: german`"),
        ("D' F' E'", "D' is ambiguous"),
        ("c'4 d'8", "a length follows a colon"),
        ("D4 B-3", "a flat is a b"),
        ("[C4 E4] G4", "each note of a chord"),
        ("D4 ^F4", "a sharp is #"),
        ("D4 F4 oops E4\nD3 F3 G3 E3", "'oops' is not a note name"),
        ("octave: 4\nD4 F4", "'octave' is not one of"),
        ("key: D minor\nmode: dorian\nD4", "mode is given twice"),
        ("A4 A4\nD4\n\nB4\nE4", "line 2 is shorter than its system"),
        ("S: A4\nB: D4\n\nS: B4", "has 1 voices"),
        ("S: A4\nB: D4\n\nS: B4\nT: D4", "not in the first system"),
        ("pickup: 4\nD4 F4", "shorter than a bar"),
        ("pickup: 1\nD4:2 | F4", "the pickup do not make 1"),
        ("C3 G3\nfigures: 6", "1 figures for 2 notes"),
        ("C3 G3\nfigures: 6 V", "not a figure"),
        ("C3 G3\nnumerals: I X", "not a Roman numeral"),
        ("figures: 6\nC3", "must stand under"),
    ],
)
def test_ambiguous_forms_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        score_of(text)
