"""Guesses the encoding of text that is not Unicode, and so does not say what it is."""

import codecs
import re

WESTERN = "windows-1252"
_OTHERS = (
    *(f"windows-{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257)),
    *("koi8-r", "macroman", "cp850", "cp874", "cp932", "cp949", "gb18030", "big5"),
)
_ALPHABETS = {
    "French": "àâæçéèêëîïôœùûüÿ",
    "German": "äöüßé",
    "Spanish": "áéíñóúüºª",
    "Portuguese": "áàâãçéêíóôõúºª",
    "Italian": "àèéìòù",
    "Catalan": "àèéíïòóúüç",
    "Scandinavian": "åäæéöøóòô",
    "Icelandic": "áðéíóúýþæö",
}
_WORD = re.compile(rb"[A-Za-z\x80-\x9f\xa1-\xff]+")
_PUNCTUATION = str.maketrans(dict.fromkeys("\u2018\u2019“”„«»–—…·\xb4°©®§¡¿×€£½¼¾•", " "))
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_MOST_WORDS = 2000


def decode_legacy(data: bytes) -> tuple[str, str]:
    """The text, and the name of the encoding that was assumed. No byte is dropped."""
    words = [word for word in _WORD.findall(data[: 2**22]) if not word.isascii()][:_MOST_WORDS]
    if _mostly_utf8(b" ".join(words)):
        return data.decode("utf-8-sig", "anton-western"), f"UTF-8 mixed with {WESTERN}"
    name = WESTERN if all(map(_looks_western, words)) else _detected(data, words)
    return data.decode(name, "anton-western"), name


def _mostly_utf8(sample: bytes) -> bool:
    """A line pasted from an older file leaves a stray byte or two in Unicode text."""
    rest, letters = _UTF8_LETTER.subn(b"", sample)
    strays = re.findall(rb"[\x80-\xff]+", rest)
    return letters >= max(1, len(strays)) and all(len(stray) <= 2 for stray in strays)


def _looks_western(word: bytes) -> bool:
    """A title is too short for statistics, which take `Größe` for Icelandic."""
    for part in word.decode(WESTERN, "replace").translate(_PUNCTUATION).split():
        accented = {letter for letter in part.lower() if not letter.isascii()}
        if re.search(r"[^ -~]{3}|^[^ -~]{2}$|[a-z][À-ÞŠŒŽŸ]", part):
            return False
        if not any(accented <= set(alphabet) for alphabet in _ALPHABETS.values()):
            return False
    return True


def _detected(data: bytes, words: list[bytes]) -> str:
    import chardet

    # Notes and markup would drown the few words that tell code pages apart.
    lines = [line for line in data[: 2**22].splitlines() if not line.isascii()][:_MOST_WORDS]
    sample = b"\n".join(lines) if max(map(len, lines), default=0) < 200 else b" ".join(words)
    found = chardet.detect(sample, include_encodings=(WESTERN, *_OTHERS))["encoding"]
    return (found or WESTERN).lower()


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(WESTERN, "replace"), error.end


codecs.register_error("anton-western", _as_western)
