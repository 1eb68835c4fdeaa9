import io
import re
import socket
from fractions import Fraction
from importlib.resources import files

import mido
import pytest

from anton_live.controls.web import history
from anton_live.controls.web.feed import Feed
from anton_live.controls.web.settings import WebSettings
from anton_live.errors import InputError, SetupError
from anton_live.formats.read import read_data
from anton_live.performance import Performance
from tests.support.web import hall

pytestmark = pytest.mark.usefixtures("dice")


async def test_commands_change_the_state():
    async with hall() as stage:
        assert await stage.ask("GET", "/api/state") == (200, stage.performance.state)
        _, state = await stage.ask("POST", "/api/tempo", json={"value": 90})
        assert state["tempo"] == 90
        _, state = await stage.ask("POST", "/api/mute")
        assert state["mute"] is True
        _, state = await stage.ask("POST", "/api/mode", data='{"value": "lydian"}')
        assert state["pending"] == {"mode": "lydian"}
        await stage.play(30)
        _, state = await stage.ask("GET", "/api/state")
        assert (state["mode"], state["pending"]) == ("lydian", {})
        _, table = await stage.ask("GET", "/api/commands")
        assert [entry["name"] for entry in table] == list(stage.performance.config.commands)


async def test_a_bad_command_is_explained_and_changes_nothing():
    cases = [
        ("tempo", '{"value": 9000}', 400, "20 to 400"),
        ("tempo", '{"value": NaN}', 400, "20 to 400"),
        ("tempo", '{"value": [1]}', 400, "20 to 400"),
        ("tempo", "", 400, "needs a value"),
        ("tempo", "96", 400, "must be JSON"),
        ("tempo", b"\xff{", 400, "must be JSON"),
        ("tempo", "[" * 4000, 400, "must be JSON"),
        ("mute", '{"vaule": false}', 400, "must be JSON"),
        ("mode", '{"value": {"a": 1}}', 400, "not text"),
        ("patch", '{"value": "/tmp/evil.py"}', 400, "choose from"),
        ("louder", "", 404, "not a command"),
        ("tempo", " " * 5000, 413, "4 kB"),
    ]
    async with hall() as stage:
        await stage.play(1)
        before = stage.performance.state
        for name, body, status, words in cases:
            answer = await stage.ask("POST", f"/api/{name}", data=body)
            assert (answer[0], words in answer[1]["error"]) == (status, True), (name, answer)
        assert (await stage.ask("GET", "/api/pause"))[0] == 405
        assert stage.performance.state == before


async def test_only_the_pages_own_files_are_served_and_none_names_another_site():
    async with hall() as stage:
        for file in (files("anton_live.controls.web") / "static").iterdir():
            assert await stage.ask("GET", f"/page/{file.name}") == (200, file.read_bytes())
            addresses = set(re.findall(r"https?://[^\"' )]+", file.read_text()))
            assert addresses <= {"http://www.w3.org/2000/svg"}
            assert not re.search(r"(inner|outer|Adjacent)HTML", file.read_text())
        for path in ("/page/..%2Froutes.py", "/page/routes.py", "/page/engraving/0"):
            assert (await stage.ask("GET", path))[0] == 404
        async with stage.session.get("/") as response:
            assert "default-src 'none'" in response.headers["Content-Security-Policy"]


async def test_downloads_reach_back_further_than_the_timeline(tmp_path):
    recording = tmp_path / "all.json"
    async with hall(record=[recording]) as stage:
        await stage.play(100)
        stage.performance.send("tempo", 60)
        await stage.play(60.5)
        assert stage.performance.playback.timeline.steps[0].bar > 1
        _, midi = await stage.ask("GET", "/api/recent.mid")
        _, xml = await stage.ask("GET", "/api/recent.musicxml?minutes=0.5")
        assert (await stage.ask("GET", "/api/recent.mid?minutes=16"))[0] == 400

    def pitches(data):
        return [note.pitch for note in read_data(data, "take")[0].score.voices[0]]

    played = pitches(recording.read_bytes())
    assert pitches(midi)[: len(played)] == played
    assert 160 <= mido.MidiFile(file=io.BytesIO(midi)).length <= 165
    assert 30 <= len(pitches(xml)) <= 52
    assert pitches(xml) == pitches(midi)[-len(pitches(xml)) :]


async def test_the_history_is_bounded_and_follows_changes(monkeypatch):
    monkeypatch.setattr(history, "LONGEST_MINUTES", 2)
    async with hall() as stage:
        feed = Feed(stage.performance)
        for command in [("regenerate",), ("style", "trio"), ("hold", True), ("hold", False)] * 2:
            stage.performance.send(*command)
            await stage.play(41)
        take = feed.history.excerpt(2, 1, stopped=False)
        feed.close()
    assert 60 <= take.end_bar - take.first_bar <= 66
    assert take.timeline.segments[0].end_bar >= take.end_bar - 66
    top = history.score_of(take).voices[0]
    assert [note.start for note in top] == [
        Fraction(beat) for beat in range(4 * (take.end_bar - take.first_bar))
    ]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (True, WebSettings()),
        (9000, WebSettings(9000)),
        ("[::1]:9000", WebSettings(9000, "::1")),
        ({"host": "0.0.0.0", "names": "Stage.lan"}, WebSettings(8440, "0.0.0.0", ("stage.lan",))),
    ],
)
def test_settings(given, expected):
    assert Performance(web=given).config.sections["web"] == expected


@pytest.mark.parametrize("given", ["70000", {"prot": 1}, {"host": ""}, {"token": "hunter2"}])
def test_bad_settings_are_refused_and_no_token_is_quoted(given):
    with pytest.raises(InputError, match=r"^web\.") as caught:
        Performance(web=given)
    assert "hunter2" not in str(caught.value)


async def test_a_port_in_use_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(SetupError, match=f"port {port} .* in use"):
            await Performance(web={"port": port}, synth="off").run()
