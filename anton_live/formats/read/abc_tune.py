"""Reads the lines of one ABC tune into its voices. It follows version 2.1 of the standard."""

import re
from copy import deepcopy
from dataclasses import dataclass, field
from fractions import Fraction

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import abc_fields as fields
from anton_live.formats.read.abc_voice import NOTE, AbcVoice, BarLine, LineBreak, Tempo, multiple
from anton_live.formats.read.draft import Draft
from anton_live.music.signs import Sign, SignKind

_PASSES = r"[1-9](?:[-,][1-9]){0,8}"
_TOKEN = re.compile(
    "|".join(
        f"(?P<{name}>{pattern})"
        for name, pattern in {
            "microtone": r"[_^][0-9/]{1,7}[A-Ga-g]",
            "note": NOTE.pattern,
            "space": r"[\s`]+|y[0-9]*",
            "field": r"\[[A-Za-z]:[^\]]{0,400}\]",
            "bar": rf"(?:(?:\.|\[|:{{1,4}})?\|[|\]]{{0,3}}:{{0,4}}|::|:\])(?:(?: ?\[)?{_PASSES})?",
            "ending": rf"\[{_PASSES}",
            "chord": r"\[[^\[\]|]{1,200}\][0-9/]*|\+(?![fp]+\+)(?:[_^=]*[A-Ga-g][,'0-9/ ]*){2,9}\+",
            "rest": r"[zx][0-9/]*",
            "silence": r"[ZX][0-9]{0,3}",
            "tuplet": r"\([2-9][0-9]?(?::[0-9]{0,2}){0,2}|\(1[0-9](?::[0-9]{0,2}){0,2}",
            "broken": r">{1,3}|<{1,3}",
            "tie": r"\.?-",
            "text": r'"(?:\\.|[^"\\])*"?',
            "grace": r"\{[^{}|]{0,200}\}",
            "decoration": r"![^!\s|\[\]:]{1,30}!|\+[^+\s|\[\]:]{1,30}\+|[~.H-Wh-w]",
            "slur": r"[()]",
            "overlay": r"&",
            "break": r"[$!]",
            "stray": r".",
        }.items()
    )
)
_SYMBOLS = {"H": "fermata", "O": "coda", "S": "segno"}
_SYMBOLS |= dict.fromkeys("~.JKLMNPRTkuv", "ornament")
_SIGNS = {
    **dict.fromkeys(("breath", "shortphrase", "mediumphrase", "longphrase"), SignKind.LINE_END),
    **dict.fromkeys(("d.c.", "dacapo", "d.c.alfine", "d.c.alcoda"), SignKind.DA_CAPO),
    **dict.fromkeys(("d.s.", "d.s.alfine", "d.s.alcoda"), SignKind.DAL_SEGNO),
    "segno": SignKind.SEGNO,
    "coda": SignKind.CODA,
    "dacoda": SignKind.TO_CODA,
    "fine": SignKind.FINE,
}
_NOT_NOTES = re.compile(r'"[^"]*"|![^!\s]*!|\+[^+\s]*\+|\[[A-Za-z]:[^\]]{0,400}\]')
_RESERVED = "#*;?@\\"
_NOW = Fraction(0)


def is_prose(line: str) -> bool:
    """Words would otherwise be read as the notes and ornaments that their letters name."""
    bare = _NOT_NOTES.sub("", line[:400])
    return "|" not in bare and len(re.findall(r"[h-jl-tw]", bare)) >= 2


@dataclass
class Tune:
    draft: Draft = field(default_factory=Draft)
    voices: dict[str, AbcVoice] = field(default_factory=dict)
    order: list[str] = field(default_factory=list)
    """The voices' names as `%%score` lists them."""
    in_body: bool = False
    _shared: AbcVoice = field(default_factory=AbcVoice)
    """What the header says for all voices."""
    _declared: dict[str, str] = field(default_factory=dict)
    _current: AbcVoice | None = None
    _symbols: dict[str, str] = field(default_factory=_SYMBOLS.copy)
    _unit_given: bool = False
    _tempo: str = ""
    _last_field: str = ""
    _goes_on: bool = False

    def read_field(self, letter: str, text: str) -> None:
        draft, voice = self.draft, self._current or self._shared
        if letter == "T":
            draft.title = draft.title or fields.plain(text) or None
        elif letter == "C":
            draft.composer = draft.composer or fields.plain(text) or None
        elif letter == "L":
            voice.unit, self._unit_given = fields.parse_unit(text), True
        elif letter == "M":
            self._meter(voice, text)
        elif letter == "K":
            voice.key = key = fields.parse_key(text, voice.key)
            voice.staff.read(text)
            voice.items.append(Sign(SignKind.KEY, _NOW, text=key.mode or "", number=key.sharps))
            self._end_header()
        elif letter == "Q" and not self.in_body:
            self._tempo = text
        elif letter == "Q" and (tempo := fields.parse_tempo(text, voice.unit)):
            voice.items.append(Tempo(tempo))
        elif letter == "V" and text:
            self._switch(*text.split(maxsplit=1))
        elif letter == "w" and self._current:
            self._current.add_lyrics(text, next_verse=self._last_field == "w")
        elif letter == "U" and (symbol := re.match(r"(\S) *= *[!+]?([^!+]*)", text)):
            self._symbols[symbol[1]] = symbol[2].lower()
        elif letter == "I":
            self._directive(text)
        elif letter in "WsP":
            draft.unread.add(
                {"W": "further verses", "s": "ornaments", "P": "section names"}[letter]
            )
        self._last_field = letter

    def _meter(self, voice: AbcVoice, text: str) -> None:
        voice.meter = meter = fields.parse_meter(text)
        if meter:
            voice.items.append(meter)
            if text.upper() in ("C", "C|"):
                voice.items.append(Sign(SignKind.TIME_SYMBOL, _NOW, text=text.upper()))
        elif text and text.lower() != "none":
            self.draft.remark(f"passing over the metre {values.shown(text)}")

    def _end_header(self) -> None:
        if not self.in_body:
            self.in_body, shared = True, self._shared
            if not self._unit_given and shared.meter and shared.meter.bar < 3:
                shared.unit = Fraction(1, 4)
            self.read_field("Q", self._tempo)
            for name, text in self._declared.items():
                self._switch(name, text)
            self._current = None

    def _directive(self, text: str) -> None:
        words = re.findall(r"[\w.-]+", text) or [""]
        carry = "not" if words[:2] == ["MIDI", "nobarlines"] else None
        if words[0] == "propagate-accidentals" and words[-1] in ("not", "octave", "pitch"):
            carry = words[-1]
        elif words[:2] == ["MIDI", "transpose"] and words[-1] in ("-24", "-12", "12", "24"):
            (self._current or self._shared).staff.shifts["midi"] = int(words[-1])
        elif words[0] in ("score", "staves"):
            self.order = self.order or words[1:]
        for voice in (self._shared, *self.voices.values()) if carry else ():
            voice.carry = str(carry)

    def _switch(self, name: str, text: str = "") -> AbcVoice:
        if not self.in_body:
            self._declared[name] = f"{self._declared.get(name, '')[:400]} {text}"
            limits.check_voices(len(self._declared))
            return self._shared
        if name not in self.voices:
            # Music before any V: is the first voice's.
            unnamed = self.voices.pop("", None) if name == "1" else None
            self.voices[name] = unnamed or AbcVoice(staff=deepcopy(self._shared.staff))
            limits.check_voices(len(self.voices))
        self._current = voice = self.voices[name]
        if not voice.items:
            shared = self._shared
            voice.key, voice.meter, voice.unit = shared.key, shared.meter, shared.unit
            voice.carry, voice.items = shared.carry, shared.items.copy()
        voice.staff.read(text)
        return voice

    @property
    def _voice(self) -> AbcVoice:
        return self._current or self._switch(next(iter(self.voices), ""))

    def read_music(self, line: str) -> None:
        if not self.in_body:
            self.draft.remark("there is no K: before the notes, so they have no key signature")
            self._end_header()
        started: AbcVoice | None = None
        for token in _TOKEN.finditer(line):
            kind, text = token.lastgroup, token[0]
            if kind == "field":
                self.read_field(text[1], text[3:-1].strip())
            elif kind != "space":
                voice = self._voice
                if voice is not started and not self._goes_on:
                    voice.start_line()
                started = voice
                if not self._sound(kind, text, voice):
                    self._mark(kind, text, voice)
        self._goes_on, self._last_field = line.endswith("\\"), ""
        if started and not self._goes_on:
            started.end_line()
            if not started.meter and "|" not in line:
                started.accidentals = {}

    def _sound(self, kind: str | None, text: str, voice: AbcVoice) -> bool:
        """Whether the token was one that takes time."""
        if kind in ("note", "chord"):
            inner, _, outer = text.rpartition("]") if text[0] == "[" else (text, "", "")
            notes = NOTE.findall(_NOT_NOTES.sub("", inner) if text[0] == "[" else inner)
            if not notes:
                return False
            heads = [voice.head(sign, name, marks, bool(t)) for sign, name, marks, _, t in notes]
            length = voice.unit * multiple(notes[0][3])
            voice.add(heads, length * multiple(outer) if outer else length)
            if broken := re.search("[<>]", inner):  # Some put it inside the chord.
                voice.break_rhythm(broken[0])
        elif kind == "rest":
            voice.add([], voice.unit * multiple(text[1:]))
        elif kind == "silence":
            for bar in range(int(text[1:] or 1)):
                voice.items += [BarLine("|")] * bool(bar)
                voice.add([], voice.meter.bar if voice.meter else Fraction(4))
        return kind in ("note", "chord", "rest", "silence")

    def _mark(self, kind: str | None, text: str, voice: AbcVoice) -> None:
        draft = self.draft
        if kind in ("bar", "ending", "overlay"):
            passes = re.search(_PASSES, text)
            line = text[: passes.start()].rstrip(" [") if passes else text
            voice.bar_line(BarLine(line, passes[0] if passes else ""))
        elif kind == "tuplet":
            voice.open_tuplet(text[1:])
        elif kind == "broken":
            voice.break_rhythm(text)
        elif kind == "tie":
            voice.tie()
        elif kind == "grace":
            draft.remark("leaving out the grace notes")
            draft.unread.add("grace notes")
        elif kind == "decoration" and (len(text) > 1 or text in self._symbols):
            name = self._symbols.get(text, text[1:-1].lower())
            if "fermata" in name:
                voice.fermata = True
            elif name in _SIGNS:
                voice.items.append(Sign(_SIGNS[name], _NOW))
            else:
                draft.unread.add("ornaments")
        elif kind == "break":
            voice.items.append(LineBreak(explicit=True))
        elif kind in ("text", "slur"):
            draft.unread.add("slurs" if kind == "slur" else "chord symbols and words")
        elif kind == "microtone":
            raise InputError("microtones are not read")
        elif text not in _RESERVED and len(draft.assumed) < 9:
            draft.remark(f"passing over {values.shown(text)}, which means nothing there")
