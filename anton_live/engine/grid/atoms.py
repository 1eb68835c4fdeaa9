"""The predicates that the engine shares with `encodings/florid/` and `encodings/search/`."""

from anton_live.engine.predicates import Predicate

VOICE = Predicate("voice(voice)")
TIME = Predicate("time(time)")
WEIGHT = Predicate("weight(time, weight)")
ON_PULSE = Predicate("on_pulse(time)")
PULSE_LATER = Predicate("pulse_later(time, later)")
FINAL_TONE = Predicate("final_tone(tone)")
ANY_TONE = Predicate("any_tone(tone)")
REACHES = Predicate("reaches(voice, step)")
UNKNOWN = Predicate("unknown(voice, time)")
PIECE_ENDS = Predicate("piece_ends(time)", switch=True)

PITCH = Predicate("pitch(voice, time, step, tone)")
STEP = Predicate("step(voice, time, step)")
STRUCK = Predicate("struck(voice, time)")
HELD = Predicate("held(voice, time)")
SOUNDING = Predicate("sounding(voice, time)")

JUDGED = Predicate("judged(time)")
FRESH = Predicate("fresh(time)")
FREE = Predicate("free(voice, time)")
BEGINS = Predicate("begins(voice, time)")
MAY_STRIKE = Predicate("may_strike(voice, time)")
LOOSE = Predicate("loose(voice, time)")
MAY_SING = Predicate("may_sing(voice, step, tone)")
SIZE = Predicate("size(steps)")
GIVEN = Predicate("given(voice)")
WAS = Predicate("was(voice, time, step, tone)")
BARRED = Predicate("barred(voice, step)", switch=True)
CLOSED = Predicate("closed(time)", switch=True)
STRONG = Predicate("strong(time)")

ADVISED = Predicate("advised(voice, block)", switch=True)
HALT = Predicate("halt")

SUNG = Predicate("sung(voice, time)")
BREAKS = Predicate("breaks(voice, time)")
LABEL = Predicate("label(kind, voice, time, value)")
