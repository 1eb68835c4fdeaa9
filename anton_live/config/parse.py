"""Checks a config's tables, and lays the flags over them."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.choices import PARSERS, Choices
from anton_live.commands.cues import Cue, parse_cue
from anton_live.commands.table import AS_BEFORE, Command, CommandTable, parse_accompany
from anton_live.controls.registry import section_parsers
from anton_live.devices.port_names import MIDI_BACKENDS
from anton_live.errors import InputError
from anton_live.live.accompany.settings import PLAYER_SOUNDS, AccompanySettings
from anton_live.live.config import Config, Table
from anton_live.outputs import interpretation_options
from anton_live.outputs.patch_names import SUFFIXES, find_patch, patch_names
from anton_live.outputs.recorders import recordable
from anton_live.outputs.settings import (
    MPE_BEND_RANGE,
    MPE_MASTER,
    MPE_MEMBERS,
    SYNTH_BACKENDS,
    MidiSettings,
    SynthSettings,
)
from anton_live.outputs.soundfonts import checked_soundfont, parse_program
from anton_live.outputs.streams.settings import StreamSettings, parse_stream

VERSION = 1
_OFF = "off"
_name = values.matching(r"[A-Za-z0-9_-]{1,64}", "a name of 1 to 64 letters, digits, _ and -")
_latency = values.number(-1000, 1000)
_programs = values.listed(values.integer(1, 128))
_MIDI_OUT = {
    "port": values.text,
    "channels": values.listed(values.integer(1, 16)),
    "programs": _programs,
    "patch_programs": lambda table: values.parse_table(
        table, dict.fromkeys(table if isinstance(table, Mapping) else (), _programs)
    ),
    "latency_ms": _latency,
    "backend": values.one_of(MIDI_BACKENDS),
    "mpe": values.switch,
    "bend_range": values.integer(1, 96),
}


def parse_config(table: Table, path: Path | None, overrides: Table) -> Config:
    folder = path.parent if path else Path()
    prefix = f"{path}: " if path else ""
    own = _parse_plain(table, prefix, folder)
    flags = _parse_plain(overrides, "--", Path())
    given = _overlaid(own, flags)

    synth = dict(given.get("synth", {}))
    patches, patch = _patches(synth)
    synth_on = None if "patch" not in synth else synth["patch"] != _OFF
    synth.pop("extra_patches", None)

    commands = CommandTable(patches, given.get("presets", {}))
    presets = {
        name: _preset(settings, commands, f"{prefix}presets.{name}.")
        for name, settings in given.get("presets", {}).items()
    }
    cues = [
        *_cues(own.get("cues", ()), commands, presets, f"{prefix}cues: "),
        *_cues(flags.get("cues", ()), commands, presets, "--cue: "),
    ]
    return Config(
        music=Choices.of(**{name: given[name] for name in PARSERS if name in given}),
        commands=commands,
        midi_out=_midi_out(given.get("midi_out"), prefix),
        synth=SynthSettings(**{**_in_seconds(synth), "patch": patches[patch]}),
        synth_on=synth_on,
        patches=patches,
        patch=patch,
        stream=StreamSettings(**given.get("stream", {})),
        interpretation=interpretation_options.interpretation_of(given),
        accompanying=_accompanying(given),
        cues=tuple(sorted(cues, key=lambda cue: cue.bar)),
        presets=presets,
        sections=_sections(table, overrides, prefix, folder, commands),
        path=path,
        overrides=overrides,
        **{key: given[key] for key in ("name", "volume", "record", "unattended") if key in given},
    )


def _parse_plain(table: Table, prefix: str, folder: Path) -> dict[str, Any]:
    """All that can be checked without knowing the rest."""

    def located(value: Any) -> Path:
        return (
            folder / (value if isinstance(value, Path) else Path(values.text(value))).expanduser()
        )

    def patch(value: Any) -> str:
        name = str(value) if isinstance(value, Path) else values.text(value)
        if name.lower() == _OFF:
            return _OFF
        return find_patch(str(located(name)) if name.lower().endswith(SUFFIXES) else name)

    def taste(value: Any) -> Any:
        is_file = isinstance(value, Path) or values.text(value).endswith(".toml")
        return PARSERS["taste"](str(located(value)) if is_file else value)

    synth = {
        "patch": patch,
        "extra_patches": values.listed(patch),
        "reverb": values.number(0, 1),
        "latency_ms": _latency,
        "device": values.text,
        "backend": values.one_of(SYNTH_BACKENDS),
        "soundfont": lambda value: checked_soundfont(located(value)),
        "programs": _synth_programs,
        "card": values.switch,
    }
    parsers: dict[str, values.Parser] = {
        "version": _version,
        **PARSERS,
        "rule_files": lambda files: PARSERS["rule_files"](values.listed(located)(files)),
        "taste": taste,
        "tune": lambda file: PARSERS["tune"](located(file)),
        "name": _daemon_name,
        "volume": values.number(0, 1),
        "unattended": values.switch,
        "record": lambda files: tuple(
            dict.fromkeys(map(recordable, values.listed(located)(files)))
        ),
        "accompany": parse_accompany,
        "player": located,
        "follow_player": values.switch,
        "click": values.switch,
        "count_in": values.integer(0, 8),
        "player_sound": values.one_of(PLAYER_SOUNDS),
        "cues": values.listed(values.text),
        "presets": _named_tables,
        **interpretation_options.parsers(folder),
        **dict.fromkeys(("midi_out", "synth", "stream", *section_parsers()), lambda given: given),
    }
    # A file from a later release may have keys that are unknown here, so this comes first.
    values.parse_table({"version": table.get("version")}, parsers, prefix)
    parsed = values.parse_table(table, parsers, prefix)
    for name, keys in (("midi_out", _MIDI_OUT), ("synth", synth)):
        if isinstance(given := parsed.get(name), str | Path):
            # `synth = "lute"` is short for a table with only its first key.
            first = next(iter(keys))
            parsed[name] = {
                first: values.parse_table({name: given}, {name: keys[first]}, prefix)[name]
            }
        elif given is not None:
            parsed[name] = values.parse_table(given, keys, f"{prefix}{name}.")
    if "stream" in parsed:
        parsed["stream"] = parse_stream(parsed["stream"], prefix, folder)
    return parsed


def _accompanying(given: Table) -> AccompanySettings:
    """Whoever plays from a file, or is followed, has the top voice unless another is named."""
    own = {each.name: given[each.name] for each in fields(AccompanySettings) if each.name in given}
    implied = AS_BEFORE if own.get("player") or own.get("follow_player") else None
    if own.get("accompany", implied) == AS_BEFORE:
        own["accompany"] = "top"
    return AccompanySettings(**own)


def _synth_programs(given: Any) -> tuple[int, ...]:
    return values.listed(parse_program)(given.split(",") if isinstance(given, str) else given)


def _version(value: Any) -> int:
    if str(value) != str(VERSION):
        raise InputError(f"{values.shown(value)} is not {VERSION}, the version this release reads")
    return VERSION


def _daemon_name(value: Any) -> str:
    if _name(value).lower() == "all":
        raise InputError("'all' addresses every performance, so choose another name")
    return str(value)


def _named_tables(given: Any) -> dict[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError("must hold tables, such as [presets.calm]")
    return {_name(name): table for name, table in given.items()}


def _overlaid(base: Table, top: Table) -> dict[str, Any]:
    merged = dict(base)
    for key, value in top.items():
        if isinstance(value, Mapping) and isinstance(base.get(key), Mapping):
            merged[key] = _overlaid(base[key], value)
        elif value is not None:
            merged[key] = value
    return merged


def _in_seconds(table: Table) -> dict[str, Any]:
    settings = {key: value for key, value in table.items() if key != "latency_ms"}
    return {**settings, "latency": table.get("latency_ms", 0) / 1000}


def _midi_out(table: Table | None, prefix: str) -> MidiSettings | None:
    if table and table.get("mpe") and "port" not in table:
        raise InputError(f"{prefix}midi_out: MPE needs a port, such as --midi-out virtual")
    if table is None or table.get("port", _OFF).lower() == _OFF:
        return None
    if not table["port"] or table.get("channels") == ():
        raise InputError(f"{prefix}midi_out: port and channels may not be empty")
    return MidiSettings(**_in_seconds(_for_mpe(table, prefix) if table.get("mpe") else table))


def _for_mpe(table: Table, prefix: str) -> Table:
    """Fills in MPE's defaults. No two voices share a channel, and neither does the click."""
    named = table.get("channels", ())
    if MPE_MASTER in named or len(set(named)) < len(named):
        raise InputError(
            f"{prefix}midi_out.channels: under MPE each voice needs its own, from 2 to 16, "
            "as a bend on channel 1 moves them all"
        )
    channels = (*named, *(channel for channel in MPE_MEMBERS if channel not in named))
    # An MPE synth has one sound, which its player has chosen, so no program is sent unasked.
    return {"programs": (), "bend_range": MPE_BEND_RANGE, **table, "channels": channels}


def _patches(synth: Table) -> tuple[dict[str, str], str]:
    """The patches by name, and the name of the first to play."""
    chosen = synth.get("patch", _OFF)
    chosen = SynthSettings().patch if chosen == _OFF else chosen
    sources = (*patch_names(), *synth.get("extra_patches", ()), chosen)
    return {Path(source).stem: source for source in sources if source != _OFF}, Path(chosen).stem


def _preset(table: Any, commands: CommandTable, prefix: str) -> tuple[Command, ...]:
    settable = {
        name: lambda value, spec=spec: _unprefixed(spec.parse, value)
        for name, spec in commands.items()
        if spec.kind != "button" and name != "preset"
    }
    return tuple(values.parse_table(table, settable, prefix).values())


def _unprefixed(parse: values.Parser, value: Any) -> Any:
    try:
        return parse(value)
    except InputError as error:
        raise InputError(str(error).partition(": ")[2]) from None


def _cues(
    texts: tuple[str, ...],
    commands: CommandTable,
    presets: Mapping[str, tuple[Command, ...]],
    prefix: str,
) -> list[Cue]:
    try:
        cues = [parse_cue(text, commands) for text in texts]
    except InputError as error:
        raise InputError(f"{prefix}{error}") from None
    return [
        Cue(bar, part)
        for bar, command in cues
        for part in (command, *(presets[str(command.value)] if command.name == "preset" else ()))
    ]


def _sections(
    table: Table, overrides: Table, prefix: str, folder: Path, commands: CommandTable
) -> dict[str, Any]:
    given, sections = _overlaid(table, overrides), {}
    for name, parse in section_parsers().items():
        if name in given:
            origin = prefix if name in table else ""
            sections[name] = parse(given[name], f"{origin}{name}.", folder, commands)
    return sections
