"""Tells the player's keys, pedal and breath from the pads and knobs on the same ports."""

from anton_live.controls.midi_in.messages import Event
from anton_live.controls.midi_in.settings import MidiInSettings
from anton_live.live.accompany.accompaniment import Accompaniment
from anton_live.live.accompany.keyboard import Touch

SUSTAIN = 64
_BREATH, _EXPRESSION, _ALL_NOTES_OFF = 2, 11, 123
_PEDAL_DOWN = 64
_LOWEST_BASS = 38
"""D2. From here up, the default map's pads lie on notes that a bass needs."""


def played(event: Event, settings: MidiInSettings, accompaniment: Accompaniment) -> bool:
    """Passes the event on if it is the player's, and says so."""
    if accompaniment.voice is None or event.channel not in settings.subject_channels:
        return False
    bindings = [binding for binding in settings.bindings if binding.hears(event)]
    if event.kind == "note" and accompaniment.has_bass and event.number >= _LOWEST_BASS:
        bindings = [binding for binding in bindings if binding.channel]
    if bindings or event.kind == "program":
        return False
    if event.kind == "note":
        accompaniment.touch(Touch(event.time, event.number, event.value))
    elif event.number == SUSTAIN:
        accompaniment.touch(Touch(event.time, None, event.value >= _PEDAL_DOWN))
    elif event.number in (_BREATH, _EXPRESSION):
        accompaniment.keyboard.breathe(event.value)
    elif event.number == _ALL_NOTES_OFF:
        accompaniment.let_go()
    return True
