"""Writes a Csound file that needs no samples: one instrument, a room, and the notes in seconds."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats.write.options import USUAL_VELOCITY, Keys, Options, plain_text, tempo_map
from anton_live.music.score import Score

INSTRUMENTS = {
    "organ": """\
  iRanks ftgenonce 0, 0, 8192, 10, 1, 0.5, 0.22, 0.26, 0.05, 0.09, 0, 0.07
  aPipes poscil 0.85, iPitch, iRanks
  aCeleste poscil 0.15, iPitch * 1.002, iRanks
  aSwell linsegr 0, 0.025, 1, 0.08, 0
  aTone = (aPipes + aCeleste) * aSwell""",
    "choir": """\
  kDepth linseg 0, 0.25, 0, 0.4, 0.004
  kVibrato poscil kDepth, 5 + p6
  aThroat vco2 1, iPitch * (1 + kVibrato)
  aChest butterlp aThroat, 500 + iPitch
  aFirst butterbp aThroat, 700, 160
  aSecond butterbp aThroat, 1150, 180
  aThird butterbp aThroat, 2700, 260
  aSwell linsegr 0, 0.07, 1, 0.14, 0
  aTone = (0.6 * aChest + 0.6 * aFirst + 0.5 * aSecond + 0.4 * aThird) * aSwell""",
    "viols": """\
  kDrift poscil 0.0015, 4.6 + p6
  aString vco2 0.8, iPitch * (1 + kDrift)
  aBody butterlp aString, 1400 + 2 * iPitch
  aBow linsegr 0, 0.06, 0.85, 0.3, 1, 0.12, 0
  aTone = aBody * aBow""",
    "recorders": """\
  iBore ftgenonce 0, 0, 8192, 10, 1, 0.06, 0.17, 0.03, 0.04
  aPipe poscil 0.8, iPitch, iBore
  aChiff expseg 0.6, 0.06, 0.08, 1, 0.08
  aNoise rand aChiff
  aBreath butterbp aNoise, 2 * iPitch, iPitch
  aSwell linsegr 0, 0.03, 1, 0.06, 0
  aTone = (aPipe + aBreath) * aSwell""",
    "harpsichord": """\
  aString vco2 0.9, iPitch, 2, 0.14
  kBright expseg 9000, 1.5, 1500 + iPitch, 1, 1500 + iPitch
  aBody butterlp aString, kBright
  aCentred butterhp aBody, 0.5 * iPitch
  aDecay expon 1, 3, 0.05
  aDamper linsegr 0, 0.003, 1, 0.07, 0
  aTone = 0.7 * aCentred * aDecay * aDamper""",
}
"""Each makes `aTone`, which peaks near 1, from `iPitch` in hertz."""
_USUAL_INSTRUMENT = "organ"
_ROOM_TAIL = 2.5
_FILE = """\
<CsoundSynthesizer>
<CsOptions>
-d -W
</CsOptions>
<CsInstruments>
; {title}
sr = 44100
ksmps = 32
nchnls = 2
0dbfs = 1

gaLeft init 0
gaRight init 0

; {name}: p4 is the MIDI pitch, p5 the level, and p6 the place from left (0) to right (1).
instr 1
  iPitch = cpsmidinn(p4)
{instrument}
  aLeft, aRight pan2 aTone * p5, p6
  gaLeft += aLeft
  gaRight += aRight
endin

; The room.
instr 2
  aLeft, aRight reverbsc gaLeft, gaRight, 0.78, 7000
  aFade linseg 1, p3 - 0.5, 1, 0.5, 0
  outs (gaLeft + 0.25 * aLeft) * aFade, (gaRight + 0.25 * aRight) * aFade
  clear gaLeft, gaRight
endin
</CsInstruments>
<CsScore>
i 2 0 {length:.4f}
{notes}
e
</CsScore>
</CsoundSynthesizer>
"""


def to_csound(score: Score, options: Options) -> str:
    try:
        name = values.one_of(INSTRUMENTS)(options.instrument or _USUAL_INSTRUMENT)
    except InputError as error:
        raise InputError(f"Csound instrument: {error}") from None
    seconds = _clock(score)
    title = plain_text(score.title or str(Keys(score).at(Fraction(0))))
    return _FILE.format(
        # Csound acts on tags, macros and line continuations even inside a comment.
        title="".join(sign if sign.isalnum() or sign in ",.-'()" else " " for sign in title),
        name=name.capitalize(),
        instrument=INSTRUMENTS[name],
        length=seconds(score.length) + _ROOM_TAIL,
        notes="\n".join(_notes(score, seconds)),
    )


def _notes(score: Score, seconds: Callable[[Fraction], float]) -> Iterator[str]:
    count = len(score.voices)
    for index, voice in enumerate(score.voices):
        place = 0.25 + 0.5 * index / (count - 1) if count > 1 else 0.5
        yield f"; Voice {index + 1}"
        for note in voice:
            start = seconds(note.start)
            length = seconds(note.end) - start
            # A little air lets a repeated note speak again.
            length = max(length - min(0.03, length / 10), 0.001)
            level = 0.7 * (note.velocity or USUAL_VELOCITY) / 127 / max(count, 2)
            yield f"i 1 {start:.4f} {length:.4f} {note.pitch} {level:.4f} {place:.2f}"


def _clock(score: Score) -> Callable[[Fraction], float]:
    tempos = tempo_map(score)
    starts, elapsed = [start for start, _ in tempos], [0.0]
    for (start, tempo), (end, _) in pairwise(tempos):
        elapsed.append(elapsed[-1] + (end - start) * 60 / tempo)

    def seconds(position: Fraction) -> float:
        index = bisect_right(starts, position) - 1
        return elapsed[index] + float(position - starts[index]) * 60 / tempos[index][1]

    return seconds
