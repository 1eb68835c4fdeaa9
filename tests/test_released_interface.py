"""All that release 0.1 documented still works. The list was taken from it, and never changes."""

import asyncio
import inspect
import json
from fractions import Fraction
from pkgutil import resolve_name

import pytest

import anton_live
from anton_live import Note, Performance, Score, check
from anton_live.cli.main import build_parser
from anton_live.config.load import load_config
from anton_live.controls.midi_in.maps import DEFAULT_MAP
from anton_live.formats.write import format_named, format_of
from tests.controls.osc.test_server import connected
from tests.support.daemon import Daemon, broker, dice, until  # noqa: F401
from tests.support.web import hall, next_of
from tests.test_stored_formats import STORED

RELEASED = json.loads((STORED / "interface-0.1.json").read_text())
OPERANDS = {"harmonize": ["x"], "check": ["x"], "convert": ["x", "y"], "send": ["tempo", "90"]}
PHRASE = {"number", "bar", "bars", "rules", "style", "key", "mode", "joined", "fallback"}


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags(command):
    parser, value = build_parser(command), "json"
    for takes, flags in RELEASED["flags"][command].items():
        for flag in flags.split():
            uses = {
                "none": [[flag]],
                "one": [[flag, value]],
                "optional": [[flag], [flag, value]],
                "repeatable": [[flag, value, flag, "other"]],
            }
            for words in uses[takes]:
                parsed = parser.parse_args([command, *OPERANDS.get(command, ()), *words])
                assert takes != "repeatable" or [value, "other"] in vars(parsed).values(), flag


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_signatures(name):
    was, signature = RELEASED["signatures"][name], inspect.signature(resolve_name(name))
    assert list(signature.parameters)[: len(was["positional"])] == was["positional"]
    signature.bind(*was["positional"], **dict.fromkeys(was["keywords"]))
    signature.bind(**dict.fromkeys(was["required"]))


def test_scores_notes_verdicts_and_errors():
    notes = (
        Note(pitch, Fraction(n), Fraction(1)) for n, pitch in enumerate((60, 62, 64, 64, 62, 60))
    )
    score = Score((tuple(notes),), "major", 60, rules="anton")
    assert (str(score.meter), score.tempo, score.seed) == ("4/4", None, None)
    verdict = check(score, fix=True)
    error = next(error for error in verdict.errors if error.rule == "repeated-note")
    assert (error.voice, error.bar, bool(error.message)) == (1, 1, True)
    assert (1, error.note) in verdict.offending
    assert (verdict.legal, verdict.rules, list(verdict.advice)) == (False, "anton", [])
    assert check(verdict.fixed).legal
    assert all(hasattr(verdict.changes[0], f) for f in ("voice", "note", "bar", "before", "after"))
    for kind in (anton_live.InputError, anton_live.NoSolutionError):
        assert issubclass(kind, anton_live.AntonError)


def test_what_a_patch_file_is_given():
    pytest.importorskip("pyo")
    key = resolve_name("anton_live.outputs.patch:Key")
    assert {"frequency", "velocity", "gate", "trigger"} <= key.__annotations__.keys()
    inspect.signature(key.decay).bind("key", seconds=1, level=1)
    inspect.signature(key.noise).bind("key", level=1)


def test_commands_set_ups_formats_and_the_default_map():
    commands = load_config().commands
    for name, was in RELEASED["commands"].items():
        assert commands[name].kind == was["kind"]
        assert all(commands.parse(name, value).name == name for value in was["values"])
    # A program change chooses a preset by its number.
    assert list(commands["preset"].choices[:4]) == RELEASED["commands"]["preset"]["values"]
    assert all(load_config(name).path for name in RELEASED["configs"])
    for name, suffixes in RELEASED["formats"].items():
        assert {format_of(f"a{suffix}") for suffix in suffixes} == {format_named(name)}
    assert all(entry in DEFAULT_MAP for entry in RELEASED["default_map"])


async def test_a_performance_as_an_object(tmp_path):
    performance = Performance(rules="anton", bars=4, record=str(tmp_path / "a.mid"), offline=True)
    performance.send(name="mode", value="dorian")
    running = asyncio.create_task(performance.run())
    states = [state async for state in performance.states()]
    await running
    assert all(state.keys() >= set(RELEASED["state"]) for state in states)
    assert (states[-1]["status"], performance.state["mode"]) == ("ended", "dorian")


async def test_routes_and_the_stream():
    fields = {
        "hello": {"format", "release", "run", "commands"},
        "state": {"state"},
        "sound": {"time", "position", "passed", "tempo", "halt", "volume", "tones"},
        "music": {"phrases"},
    }
    async with hall() as stage, stage.session.ws_connect("/api/stream") as stream:
        await stage.play(9)
        messages = {kind: await next_of(stream, kind) for kind in fields}
        assert all(messages[kind].keys() >= names for kind, names in fields.items())
        phrase = messages["music"]["phrases"][0]
        assert phrase.keys() >= {"bar", "bars", "start", "end", "id", "voices", "marks", "origin"}
        assert len(phrase["voices"][0][0]) == 3
        assert len((await next_of(stream, "sound", lambda m: m["tones"]))["tones"][0]) == 6
        assert (await stage.ask("GET", "/api/state"))[1].keys() >= set(RELEASED["state"])
        listed = {spec["name"]: spec for spec in (await stage.ask("GET", "/api/commands"))[1]}
        assert listed["tempo"].keys() >= {"kind", "acts", "summary", "lowest", "highest", "step"}
        for suffix, start in (("mid", b"MThd"), ("musicxml", b"<?xml")):
            assert (await stage.ask("GET", f"/api/recent.{suffix}?minutes=1"))[1].startswith(start)
        for name, was in RELEASED["commands"].items():
            body = {"value": was["values"][0]}
            assert (await stage.ask("POST", f"/api/{name}", json=body))[0] == 200, name


async def test_osc_addresses():
    async with connected() as (performance, remote):
        remote.say("/anton/state")
        await until(
            lambda: all(remote.latest(f"/anton/state/{f}") is not None for f in RELEASED["state"])
        )
        for name, was in RELEASED["commands"].items():
            remote.say(f"/anton/{name}", *[v for v in was["values"][:1] if v is not None])
        await until(lambda: {name for name, _ in performance.heard} >= RELEASED["commands"].keys())
        remote.say("/anton/tempo", "fast")
        assert "not a number" in await until(lambda: remote.latest("/anton/error"))


@pytest.mark.needs("mosquitto")
async def test_topics_and_home_assistants_entities(broker):  # noqa: F811
    listener = broker.start().listen()
    async with Daemon(mqtt=broker.url):
        await until(lambda: listener.online("shop"))
        for name, was in RELEASED["commands"].items():
            listener.publish(f"anton/shop/set/{name}", str(was["values"][0] or 0))
        listener.publish("anton/all/set/playing", "ON")
        listener.publish("anton/shop/set/tempo", "fast")
        await until(lambda: len(listener.texts("anton/shop/ack")) > len(RELEASED["commands"]))
        await until(
            lambda: all(listener.texts(f"anton/shop/{t}") for t in ("error", "log", "phrase"))
        )
    assert listener.latest("anton/shop/ack").keys() == {"command", "value"}
    assert listener.latest("anton/shop/error").keys() == {"command", "value", "error"}
    assert listener.latest("anton/shop/phrase").keys() >= PHRASE
    assert listener.latest("anton/shop/state").keys() >= set(RELEASED["state"])
    components = listener.latest("homeassistant/device/anton_shop/config")["components"]
    for name, was in RELEASED["entities"].items():
        assert [components[name].get(k) for k in ("platform", "unique_id", "command_topic")] == was
