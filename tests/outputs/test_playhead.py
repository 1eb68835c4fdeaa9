from anton_live.outputs.events import Tone
from anton_live.outputs.playhead import Playhead


def tone(key, start, end):
    return Tone(key, 0, 60, 80, start, end)


def edges(playhead, until):
    return [("on" if edge.strike else "off", edge.tone.id) for edge in playhead.due(until)]


def following(*tones):
    playhead = Playhead()
    playhead.follow(tones, 0)
    return playhead


def test_a_release_comes_before_a_strike_at_the_same_time():
    playhead = following(tone(2, 1, 2), tone(1, 0, 1))
    assert edges(playhead, 0) == [("on", 1)]
    assert edges(playhead, 1) == [("off", 1), ("on", 2)]


def test_a_sounding_tone_takes_its_new_end_or_stops_when_unlisted():
    playhead = following(tone(1, 0, 1), tone(2, 0, 1))
    edges(playhead, 0)
    playhead.follow([tone(1, 0, 3)], 0.1)
    assert edges(playhead, 0.1) == [("off", 2)]
    assert playhead.next_time == 3


def test_a_tone_that_is_muted_and_unmuted_is_not_struck_again():
    playhead = following(tone(1, 0, 1))
    edges(playhead, 0)
    playhead.follow([], 0.01)
    assert edges(playhead, 0.01) == [("off", 1)]
    playhead.follow([tone(1, 0, 1)], 0.02)
    assert edges(playhead, 2) == []


def test_there_is_no_burst_of_late_notes_after_a_sleep():
    playhead = following(*(tone(n, n, n + 1) for n in range(10)))
    edges(playhead, 0)
    assert edges(playhead, 8.1) == [("off", 0), ("on", 8)]


def test_it_forgets_old_ids():
    playhead = Playhead()
    for second in range(500):
        playhead.follow([tone(second, second, second + 0.5)], second)
        assert ("on", second) in edges(playhead, second)
    assert len(playhead._spent) < 20
