from hypothesis import given
from hypothesis import strategies as st

from anton_live.outputs.events import Move, Schedule, Signal, Tone
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.settings import MidiSettings


class Rig:
    def __init__(self, **settings):
        self.sent = []
        self.sender = MidiSender(MidiSettings("x", **settings), self.sent.append)

    def at(self, now, schedule=None):
        start = len(self.sent)
        if schedule:
            self.sender.follow(schedule, now)
        self.sender.advance(now, lambda tone: None)
        return [bytes(message).hex() for message in self.sent[start:]]


def test_two_voices_on_one_key_hold_it_until_the_last_leaves():
    rig = Rig(channels=(1,))
    tones = Tone(1, 0, 60, 80, 0, 3), Tone(2, 1, 60, 81, 1, 2)
    assert rig.at(0, Schedule(tones)) == ["b0077f", "903c50"]
    assert rig.at(1) == ["803c00", "903c51"]
    assert rig.at(2) == []
    assert rig.at(3) == ["803c00"]


def test_each_channel_gets_one_program_and_its_own_place():
    rig = Rig(channels=(2, 2, 7), programs=(1, 50, 128))
    rig.sender.introduce()
    assert rig.sent == [(0xC1, 0), (0xC6, 127)]
    tones = Tone(1, 0, 60, 80, 0, 3, pan=0), Tone(2, 2, 48, 80, 0, 3, pan=1)
    assert rig.at(0, Schedule(tones, volume=0)) == [
        "b10700",
        "b60700",
        "913c50",
        "b60a7f",
        "963050",
    ]


def test_a_signal_goes_once_and_only_late_pulses_are_dropped():
    rig = Rig(channels=(1,))
    data = b"\xfa", b"\xf8", b"\xf8", b"\xf8"
    schedule = Schedule(signals=tuple(Signal(n, n, item) for n, item in enumerate(data)))
    assert rig.at(2, schedule) == ["b0077f", "fa", "f8"]
    assert rig.at(2.5, schedule) == []
    assert rig.at(3) == ["f8"]


tenths = st.integers(0, 12).map(lambda n: n / 10)
moves = st.lists(st.builds(Move, tenths, st.integers(-300, 300), tenths), max_size=3).map(tuple)
tones = st.builds(
    Tone,
    *(st.integers(0, 9), st.integers(0, 3), st.integers(60, 61), st.just(80), tenths, tenths),
    *(tenths, st.integers(-300, 300), moves),
)


@given(st.lists(st.lists(tones, max_size=8) | st.none(), max_size=12))
def test_strikes_and_releases_alternate_whatever_the_schedules(schedules):
    rig = Rig(channels=(1, 1, 2))
    for step, listed in enumerate(schedules):
        if listed is None:
            rig.sender.silence()
        rig.at(step / 10, listed and Schedule(tuple(listed)))
    rig.at(2)
    down = set()
    for status, pitch, _ in rig.sent:
        if status < 0xA0:
            assert ((status % 16, pitch) in down) == (status < 0x90)
            down ^= {(status % 16, pitch)}
    assert down == set()


def test_the_patch_command_changes_the_programs_and_the_opening_patch_does_not():
    rig = Rig(channels=(1, 2), patch_programs={"glass": (9, 10)})
    assert rig.at(0, Schedule(patch="viols")) == ["b0077f", "b1077f"]
    assert rig.at(1, Schedule(patch="viols", patch_chosen=True)) == ["c028", "c129"]
    assert rig.at(2, Schedule(patch="viols", patch_chosen=True)) == []
    assert rig.at(3, Schedule(patch="/my/glass.py", patch_chosen=True)) == ["c008", "c109"]
    assert rig.at(4, Schedule(patch="/my/other.py", patch_chosen=True)) == ["c04a", "c144"]


def test_no_program_is_sent_where_none_is_wanted():
    rig = Rig(channels=(1,), programs=())
    assert rig.at(0, Schedule(patch="lute", patch_chosen=True)) == ["b0077f"]


def test_each_of_eight_voices_gets_a_channel_which_is_left_alone_until_then():
    rig = Rig()
    rig.sender.introduce()
    rig.at(0, Schedule())
    assert {message[0] % 16 for message in rig.sent} == {0, 1, 2, 3}
    rig.at(1, Schedule(tuple(Tone(n, n, 80 - 5 * n, 80, 1, 2, n / 7) for n in range(8))))
    rig.sender.silence()
    for channel in range(8):
        kinds = [message[0] >> 4 for message in rig.sent if message[0] % 16 == channel]
        assert kinds == [0xC, 0xB, 0xB, 0x9, 0x8, 0xB, 0xB]
