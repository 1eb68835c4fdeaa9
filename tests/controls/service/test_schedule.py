import time
from datetime import datetime

import pytest

from anton_live.config.load import load_config
from anton_live.controls.service.schedule import latest_turn
from anton_live.controls.service.scheduler import Scheduler
from anton_live.errors import InputError
from tests.support.daemon import Daemon, until

PRESETS = {"day": {"tempo": 100}, "dusk": {"tempo": 60}}
WEEK = [
    {"at": "09:00", "days": "weekdays", "preset": "day", "fade": 0.1},
    {"at": "17:00", "days": "weekdays", "preset": "dusk", "fade": 0.2},
    {"at": "22:00", "quiet": True, "fade": 0.1},
]


@pytest.fixture(autouse=True)
def central_europe():
    with pytest.MonkeyPatch.context() as environment:
        environment.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        yield
    time.tzset()


def moment(text):
    return datetime.fromisoformat(text).timestamp()


def entries(*tables):
    return load_config(None, {"presets": PRESETS, "schedule": tables}).sections["schedule"]


@pytest.mark.parametrize(
    ("days", "numbers"),
    [
        ("Mon - Wed, sunday", {0, 1, 2, 6}),
        (["fri-mon"], {4, 5, 6, 0}),
        ("weekends", {5, 6}),
        ("tues", {1}),
    ],
)
def test_days(days, numbers):
    assert entries({"at": "9:00", "days": days, "quiet": True})[0].days == numbers


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"at": "24:00", "quiet": True}, "schedule entry 2: at: '24:00' is not a time"),
        ({"quiet": True}, "needs a time"),
        ({"at": "10:00"}, "needs a preset"),
        ({"at": "10:00", "preset": "night"}, "choose from calm"),
        ({"at": "10:00", "quiet": True, "days": "t"}, "is not a day"),
        ({"at": "10:00", "quiet": True, "days": []}, "is not a day"),
        ({"at": "09:00", "quiet": True, "days": "fri-sun"}, "entry 1 has the same time on Friday"),
    ],
)
def test_errors(table, words):
    with pytest.raises(InputError, match=words):
        entries(WEEK[0], table)


@pytest.mark.parametrize(
    ("now", "start"),
    [
        ("2027-01-04 08:59:59", "2027-01-03 22:00"),
        ("2027-01-04 09:00:00", "2027-01-04 09:00"),
        ("2027-01-09 12:00:00", "2027-01-08 22:00"),
    ],
)
def test_the_turn_in_force(now, start):
    assert latest_turn(entries(*WEEK), moment(now)).start == datetime.fromisoformat(start)


def test_a_single_entry_holds_for_a_week():
    turn = latest_turn(entries({**WEEK[0], "days": "mon"}), moment("2027-01-11 08:00"))
    assert turn.start == datetime(2027, 1, 4, 9)


@pytest.mark.parametrize(
    ("night", "firsts"),
    [("2027-03-28", ["01:00", "03:00", "03:10"]), ("2027-10-31", ["01:00", "02:30", "03:10"])],
)
def test_daylight_saving_neither_skips_nor_repeats_a_turn(night, firsts):
    schedule = entries(*({"at": at, "quiet": True} for at in ("01:00", "02:30", "03:10")))
    seen, last = [], None
    for minute in range(240):
        now = moment(f"{night} 01:00") + 60 * minute
        if (turn := latest_turn(schedule, now)) != last:
            seen.append(f"{datetime.fromtimestamp(now):%H:%M}")
        last = turn
    assert seen == firsts


class Wall:
    """The wall clock, and the scheduler that reads it."""

    def __init__(self, monkeypatch):
        self.now = self.scheduler = None

        def make(performance, marks):
            self.scheduler = Scheduler(performance, marks, lambda: self.now)
            self.scheduler.follow = self.stand_still
            return self.scheduler

        monkeypatch.setattr("anton_live.controls.service.serving.Scheduler", make)

    async def stand_still(self):
        pass

    def boot(self, text, config=None, **options):
        self.now = moment(text)
        return Daemon(
            config, **({} if config else {"presets": PRESETS, "schedule": WEEK}), **options
        )

    async def jump(self, text):
        self.now = moment(text)
        await self.scheduler.check()


@pytest.fixture
def wall(monkeypatch):
    return Wall(monkeypatch)


async def test_a_day_with_its_fades(wall):
    async with wall.boot("2027-01-04 10:00") as daemon:
        assert daemon.commands == ["preset day", "tempo 100"]
        gains = {}
        daemon.subscribe("command", lambda c: gains.update({str(c): daemon.playback.gain}))
        await wall.jump("2027-01-04 17:00")
        await until(lambda: daemon.ear.schedule.volume == 1)
        await wall.jump("2027-01-04 22:00")
        assert daemon.state["status"] == "paused"
        await wall.jump("2027-01-05 09:00")
        await until(lambda: daemon.ear.schedule.volume == 1)
        assert (daemon.state["playing"], daemon.state["volume"]) == (True, 1)
    assert list(gains) == ["preset dusk", "tempo 60", "pause", "preset day", "tempo 100", "play"]
    assert set(gains.values()) == {0}


async def test_a_start_in_quiet_hours_sounds_no_note(wall):
    async with wall.boot("2027-01-04 23:00") as daemon:
        await until(lambda: daemon.ear.schedule)
        assert (daemon.state["status"], daemon.ear.schedule.tones) == ("paused", ())
        await wall.jump("2027-01-05 09:00")
        await until(lambda: daemon.ear.tones)


async def test_a_change_by_hand_lasts_until_the_next_turn(wall):
    async with wall.boot("2027-01-04 18:00") as daemon:
        await wall.jump("2027-01-04 22:00")
        daemon.send("play")
        daemon.send("tempo", 77)
        await wall.jump("2027-01-04 23:30")
        await until(lambda: daemon.playback.gain > 0)
        assert (daemon.state["playing"], daemon.state["tempo"]) == (True, 77)
        await wall.jump("2027-01-05 09:00")
        assert daemon.state["tempo"] == 100
        daemon.send("pause")
        await wall.jump("2027-01-05 17:00")
        assert not daemon.state["playing"]
        await wall.jump("2027-01-06 10:00")  # The machine slept through a night.
        assert daemon.state["playing"]


async def test_a_clock_that_is_set_back(wall):
    async with wall.boot("2027-01-04 22:00:01") as daemon:
        await wall.jump("2027-01-04 21:59:30")
        assert not daemon.state["playing"]
        await wall.jump("2027-01-04 12:00")
        assert (daemon.state["playing"], daemon.state["preset"]) == (True, "day")


async def test_a_restart_keeps_changes_only_within_the_same_turn(wall):
    async def restart(text, *command):
        async with wall.boot(text, service={"state": True}) as daemon:
            found = daemon.state["playing"], daemon.state["tempo"]
            if command:
                daemon.send(*command)
        return found

    assert await restart("2027-01-04 10:00", "tempo", 77) == (True, 100)
    assert await restart("2027-01-04 11:00") == (True, 77)
    assert await restart("2027-01-04 23:00") == (False, 60)
    assert await restart("2027-01-04 23:10", "play") == (False, 60)
    assert await restart("2027-01-04 23:20", "pause") == (True, 60)
    assert await restart("2027-01-05 09:30") == (True, 100)


async def test_a_reload_replaces_the_schedule(wall, tmp_path):
    (config := tmp_path / "shop.toml").write_text("[[schedule]]\nat = 22:00:00\nquiet = true\n")
    async with wall.boot("2027-01-04 23:00", config) as daemon:
        assert not daemon.state["playing"]
        config.write_text("")
        daemon.reload()
        await wall.jump("2027-01-04 23:00")
        assert daemon.state["playing"]


async def test_a_preset_with_other_music_arrives_whole_in_its_dip(wall):
    presets = {"day": {"tempo": 400}, "dusk": {"tempo": 300, "mode": "dorian"}}
    schedule = [{"at": "09:00", "preset": "day"}, {"at": "17:00", "preset": "dusk", "fade": 2}]
    wall.now = moment("2027-01-04 10:00")
    async with Daemon(presets=presets, schedule=schedule) as daemon:
        await wall.jump("2027-01-04 17:00")
        assert (daemon.state["mode"], daemon.state["tempo"]) == ("dorian", 300)
        assert daemon.playback.gain == 0
