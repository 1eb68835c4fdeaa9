"""Lays the flags over a recording that is to be replayed, and names those that cannot apply."""

from dataclasses import fields, replace
from fractions import Fraction

from anton_live.live.accompany.settings import AccompanySettings
from anton_live.live.config import Config
from anton_live.live.intent import Intent
from anton_live.live.replay import Replay, cue_texts
from anton_live.music.parsers import FASTEST, SLOWEST
from anton_live.rulebooks.registry import RULEBOOKS

_APPLIED = ("bars", "tempo", "seed")
_FLAG_NAMES = {"cues": "cue", "rule_files": "rule-file"}


def with_flags(replay: Replay, config: Config) -> Replay:
    """Returns the replay as the flags or keywords want it.

    A config file's music is left out: it is for composing, and the file is given for its ports.
    """
    flags = {name for name, value in config.overrides.items() if value is not None}
    music, recorded = config.music, replay
    if "bars" in flags and music.bars:
        replay = _shortened(replay, music.bars)
    # Repeating the flag of the concert must repeat its tempo, whatever a cue in bar 1 made of it.
    if "tempo" in flags and music.tempo and music.tempo != recorded.choices.tempo:
        replay = _at_tempo(replay, music.tempo)
    if "seed" in flags:
        replay = replace(replay, composing_seed=music.seed)
    if "volume" in flags:
        replay = _without_opening_volume(replay)
    return replace(replay, unused_flags=_unused_flags(recorded, config, flags))


def _shortened(replay: Replay, bars: int) -> Replay:
    """Ends the replay after so many bars, unless the recording ends sooner."""
    phrase = next(phrase for phrase in reversed(replay.phrases) if phrase.bar <= bars)
    meter = phrase.head.meter or replay.score.meter
    end = phrase.head.start + (bars + 1 - phrase.bar) * meter.bar
    if end >= replay.end:
        return replay
    cues = tuple(cue for cue in replay.cue_list.cues if cue.bar <= bars)
    return replace(
        replay,
        end=end,
        choices=replace(replay.choices, bars=bars),
        cue_list=replace(replay.cue_list, cues=cues),
    )


def _at_tempo(replay: Replay, tempo: float) -> Replay:
    """Begins at this tempo, and keeps the later tempi in proportion to it."""
    score = replay.score
    stored_opening = dict(score.tempo_changes).get(Fraction(0), score.tempo)
    factor = tempo / (stored_opening or RULEBOOKS[Intent.opening(replay.choices).setup.rules].tempo)

    def scaled(stored: float) -> float:
        return min(max(round(stored * factor, 2), SLOWEST), FASTEST)

    cues = tuple(
        cue._replace(command=cue.command._replace(value=scaled(float(cue.command.value or 0))))
        if cue.command.name == "tempo"
        else cue
        for cue in replay.cue_list.cues
    )
    return replace(
        replay,
        score=replace(score, tempo=tempo),
        choices=replace(replay.choices, tempo=tempo),
        cue_list=replace(replay.cue_list, cues=cues),
    )


def _without_opening_volume(replay: Replay) -> Replay:
    """Drops the volume that the recording began with, which would overrule the flag at once."""
    cues = tuple(
        cue
        for cue in replay.cue_list.cues
        if not (cue.command.name == "volume" and cue.position == 0)
    )
    return replace(replay, cue_list=replace(replay.cue_list, cues=cues))


def _unused_flags(replay: Replay, config: Config, flags: set[str]) -> tuple[str, ...]:
    """Lists the flags that have no effect. One that agrees with the recording is not among them."""
    recorded = Intent.opening(replay.choices)
    usual = {"key": recorded.settings()["key"], "meter": recorded.setup.meter}
    stored = usual | recorded.choices.given
    names = [
        name
        for name, value in config.music.given.items()
        if name not in _APPLIED and value != stored.get(name)
    ]
    if cue_texts(config.cues) != cue_texts(replay.cues):
        names.append("cues")
    names += [field.name for field in fields(AccompanySettings)]
    names = [name for name in names if name in flags]
    if config.overrides.get("service", {}).get("state"):
        names.append("state")
    return tuple(f"--{_FLAG_NAMES.get(name, name.replace('_', '-'))}" for name in names)
