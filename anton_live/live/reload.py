"""Notices when the config is saved, and works out what the new one changes."""

import asyncio
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path

from anton_live.commands.table import NO_SUBJECT, Command
from anton_live.live.config import Config
from anton_live.live.intent import SETTINGS, Intent

_POLL_SECONDS = 0.5


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size, status.st_ino


async def watch(path: Path, saved: Callable[[], None]) -> None:
    """Waits until the file stands still, as editors write in several steps."""
    loaded = seen = _stamp(path)
    while True:
        await asyncio.sleep(_POLL_SECONDS)
        earlier, seen = seen, _stamp(path)
        if seen is not None and seen == earlier != loaded:
            loaded = seen
            saved()


def changed_commands(old: Config, new: Config) -> list[Command]:
    """Only what the edit changed, so that it undoes nothing that was set by hand since."""
    before, after = Intent.opening(old.music), Intent.opening(new.music)
    commands = [
        command
        for command in before.commands_toward(after)
        if old.music.given.get(command.name) != new.music.given.get(command.name)
    ]
    pairs = {
        "tempo": (old.music.tempo, new.music.tempo),
        "subject": (old.music.subject, new.music.subject),
        "volume": (old.volume, new.volume),
        "patch": (old.patch, new.patch),
        "accompany": (old.accompanying.accompany, new.accompanying.accompany),
    }
    if old.music.subject and not new.music.subject:
        commands.append(Command("subject", NO_SUBJECT))
    return commands + [Command(n, b) for n, (a, b) in pairs.items() if a != b and b is not None]


def needing_restart(old: Config, new: Config) -> list[str]:
    live = (*SETTINGS, "tempo", "subject")
    before, after = old.music.given, new.music.given
    changed = [n for n in before | after if n not in live and before.get(n) != after.get(n)]
    fixed = ("name", "midi_out", "record", "stream", "unattended")
    changed += [name for name in fixed if getattr(old, name) != getattr(new, name)]
    for name in ("tuning", "expression"):
        if getattr(old.interpretation, name) != getattr(new.interpretation, name):
            changed.append(name)
    for name, value in asdict(new.accompanying).items():
        changed += [name] * (name not in live and value != getattr(old.accompanying, name))
    if replace(old.synth, patch="") != replace(new.synth, patch=""):
        changed.append("synth")
    return changed + sorted(old.sections.keys() ^ new.sections.keys())
