from anton_live.commands.table import Command
from anton_live.controls.throttle import Throttle
from tests.support.controls import on_stage
from tests.support.outputs import eventually


async def test_a_flood_collapses_to_its_latest_value():
    async with on_stage() as performance:
        throttle = Throttle(performance)
        for step in range(1001):
            throttle.submit(Command("volume", 1 - step / 2000))
        assert throttle.wanted("volume") == 0.5
        await eventually(lambda: performance.state["volume"] == 0.5)
        assert len(performance.heard) < 100


async def test_a_held_back_value_does_not_undo_a_later_preset():
    async with on_stage() as performance:
        throttle = Throttle(performance)
        for command in (("tempo", 70), ("tempo", 80), ("preset", "calm")):
            throttle.submit(Command(*command))
        throttle.flush()
        assert performance.wanted("tempo") == 120


async def test_every_flip_of_a_switch_counts():
    async with on_stage() as performance:
        throttle = Throttle(performance)
        for _ in range(4):
            throttle.submit(Command("mute"))
        throttle.flush()
        assert performance.heard[0] == ("mute", True)
        assert performance.state["mute"] is False
