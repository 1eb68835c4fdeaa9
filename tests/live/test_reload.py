import asyncio
import json

from anton_live.live import reload
from anton_live.performance import Performance


def rehearse_with(rehearse, tmp_path, text, edits):
    path = tmp_path / "live.toml"
    path.write_text(text)
    take = rehearse(config=path, tempo=None)

    def save(text):
        path.write_text(text)
        take.performance.reload()

    for seconds, edit in edits.items():
        take.clock.at(seconds, lambda edit=edit: save(edit))
    return take


async def test_an_edit_changes_only_what_was_edited(rehearse, tmp_path):
    edit = 'tempo = 60\nmode = "lydian"\nname = "other"'
    take = rehearse_with(rehearse, tmp_path, "tempo = 60", {5: edit})
    take.send_at(1, "tempo", 100)
    await take.run()
    assert (take.states[-1]["mode"], take.states[-1]["tempo"]) == ("lydian", 100)
    assert take.messages == ["config reloaded; these need a restart: name"]


async def test_a_broken_edit_is_reported_and_changes_nothing(rehearse, tmp_path):
    take = rehearse_with(rehearse, tmp_path, "tempo = 60", {5: 'tempo = 90\nmode = "blue"'})
    await take.run()
    assert take.states[-1]["tempo"] == 60
    assert "live.toml: mode: 'blue' is not a mode" in take.messages[0]


async def test_an_edited_set_list_counts_and_replays(rehearse, tmp_path):
    before, after = 'tempo = 60\ncues = ["7:key D"]', 'tempo = 60\ncues = ["10:key E"]'
    take = rehearse_with(rehearse, tmp_path, before, {2: after})
    score = await take.run()
    assert [(p["start"], p["final"]) for p in score["phrases"] if p["final"] != 60] == [("36", 64)]
    await Performance(replay=take.path, offline=True, record=tmp_path / "again.json").run()
    assert json.loads((tmp_path / "again.json").read_text())["voices"] == score["voices"]


async def test_saving_the_file_is_noticed(tmp_path, monkeypatch):
    monkeypatch.setattr(reload, "_POLL_SECONDS", 0)
    path, saved = tmp_path / "live.toml", asyncio.Event()
    path.write_text("tempo = 60")
    watching = asyncio.create_task(reload.watch(path, saved.set))
    await asyncio.sleep(0)
    assert not saved.is_set()
    path.write_text("tempo = 100")
    await saved.wait()
    watching.cancel()


async def test_a_subject_that_is_deleted_from_the_file_is_forgotten(rehearse, tmp_path):
    take = rehearse_with(rehearse, tmp_path, 'tempo = 60\nsubject = "C4 D4 E4"', {5: "tempo = 60"})
    await take.run()
    assert (take.states[1]["subject"]["text"], take.states[-1]["subject"]) == ("C4 D4 E4", None)
