"""Names what a format leaves out of a score."""

from anton_live.formats.write import AUDIO
from anton_live.formats.write.notation.tempo_marks import tempo_marks
from anton_live.formats.write.options import has_document, tempo_map
from anton_live.music.score import Score
from anton_live.music.signs import SignKind

_SIGN_NAMES = {
    SignKind.LYRIC: "lyrics",
    SignKind.FERMATA: "fermatas",
    SignKind.LINE_END: "breath marks",
    SignKind.FIGURE: "figured bass",
    SignKind.NUMERAL: "Roman numerals",
    **dict.fromkeys((SignKind.REPEAT_END, SignKind.DA_CAPO, SignKind.DAL_SEGNO), "repeats"),
    SignKind.ENDING: "endings",
}
_NOTATION = {*_SIGN_NAMES.values(), "later verses", "part names", "clefs", "the composer"}
_DRIFT = "slight changes of tempo"
_HELD = {
    **dict.fromkeys(("musicxml", "mxl", "lilypond", "svg"), _NOTATION),
    "json": {*_NOTATION, "mensural signs", _DRIFT},
    "midi": {"lyrics", "part names", "the composer", _DRIFT},
    **dict.fromkeys(AUDIO, frozenset({"fermatas"})),
    "human": {"part names", "the composer"},
}
_SOUND = ("csound", *AUDIO)
_AUDIBLE = ("fermatas", "repeats", "endings", "grace notes", "ornaments", "divided notes")


def loss_remark(score: Score, format: str) -> str | None:
    """A sentence, unless nothing is lost. What only our own header keeps counts as lost."""
    if format in ("musicxml", "mxl") and has_document(score):
        return None
    lost = [name for name in _contents(score) if name not in _HELD.get(format, ())]
    if "lyrics" in lost or format in _SOUND:
        lost = [name for name in lost if name != "later verses"]
    if format in _SOUND:
        lost = [name for name in lost if name in _AUDIBLE]
    if not lost:
        return None
    listed = " and ".join(filter(None, (", ".join(lost[:-1]), lost[-1])))
    hint = "; MusicXML keeps everything" * (has_document(score) and format not in _SOUND)
    return f"left out of the {format} output: {listed}{hint}"


def _contents(score: Score) -> list[str]:
    kinds = {sign.kind for sign in score.signs}
    has = {name: True for kind, name in _SIGN_NAMES.items() if kind in kinds} | {
        "later verses": any(sign.number > 1 for sign in score.signs_of(SignKind.LYRIC)),
        "mensural signs": any(
            s.text not in ("C", "C|") for s in score.signs_of(SignKind.TIME_SYMBOL)
        ),
        "part names": any(part.name for part in score.parts),
        "clefs": any(part.clef for part in score.parts),
        "the composer": bool(score.composer),
        _DRIFT: 0 < len(tempo_marks(score)) < len(tempo_map(score)),
    }
    unread = score.source.unread if score.source else ()
    return [*(name for name, present in has.items() if present), *unread]
