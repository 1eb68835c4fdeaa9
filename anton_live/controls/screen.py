"""Draws one frame of the terminal display: the state, and the voices scrolling past."""

from collections.abc import Iterable
from math import floor

from rich.text import Text

from anton_live.commands.table import Command
from anton_live.controls.keys import LEGEND
from anton_live.live.state import State
from anton_live.live.timeline import Timeline
from anton_live.music.ensemble import style_name
from anton_live.music.spelling import note_name

_COLOURS = ("yellow", "green", "cyan", "magenta", "red", "bright_blue", "white", "bright_green")
_CELLS_A_QUARTER = 4
_YOU = "◀ you"
_PLAYHEAD = 0.3
_PROGRESS_WIDTH = 24


def draw(
    state: State,
    timeline: Timeline,
    position: float,
    grounding: dict[str, float],
    size: tuple[int, int],
    keys: bool,
) -> list[Text]:
    """In a low window the list of keys gives way first, then the figures, then the voices."""
    width, height = size
    head = [_progress(name, share) for name, share in grounding.items()]
    lanes, urgent, figures = [], [], []
    if state["status"] != "starting":
        head += _flow(_headline(state), width)
        lanes = _lanes(timeline, position, width, state["player"] and state["player"]["voice"] - 1)
        urgent = _advice(state, width) + _flow(_pending(state), width)
        if state["problem"]:
            urgent += _flow([Text.assemble((state["problem"], "bold red"))], width)
        figures = _flow(_levels(state), width) + _flow(_health(state), width)
    room = max(0, height - 1 - len(head) - len(urgent))
    rest = [*figures, *(_flow(_legend(), width) if keys else ())][: max(0, room - len(lanes))]
    lines = [*head, *lanes[:room], *urgent, *rest]
    for line in lines:
        line.truncate(width)
        line.rstrip()
    return lines


def _flow(entries: Iterable[Text], width: int) -> list[Text]:
    """On as many lines as it takes, so that nothing is cut off."""
    lines: list[Text] = []
    for entry in entries:
        for part in [entry] if len(entry) <= width else entry.split(" "):
            if lines and len(lines[-1]) + len(part) <= width:
                lines[-1] += part
            else:
                lines.append(part.copy())
            lines[-1].append("  " if part is entry else " ")
    return lines


def _progress(name: str, share: float) -> Text:
    done = round(share * _PROGRESS_WIDTH)
    rest = "─" * (_PROGRESS_WIDTH - done)
    return Text.assemble(f"grounding {name} ", ("━" * done, "green"), (rest, "dim"))


def _headline(state: State) -> list[Text]:
    flags = [name for name in ("hold", "mute") if state[name]]
    if not state["playing"]:
        flags.append(state["status"])
    music = f"{state['rules']} {style_name(state['voices'])} in {state['key']} {state['mode']}"
    return [
        Text.assemble((f"bar {state['bar']}", "bold")),
        Text(f"{music}, {state['meter']}"),
        Text(f"tempo {state['tempo']:g}"),
        *(Text.assemble((flag.upper(), "bold red")) for flag in flags),
    ]


def _advice(state: State, width: int) -> list[Text]:
    """For a player. The line for a broken rule is kept free, so that nothing jumps."""
    if not (player := state["player"]):
        return []
    good = " ".join(note["name"] for note in player["good"])
    hint = "counting in" if player["counting_in"] else good and f"good next: {good}"
    broken = "{rule}: {message}".format(**player["broken"]) if player["broken"] else ""
    seat = Text.assemble((f"you have voice {player['voice']}  ", "bold"), (hint, "bold green"))
    return [seat, *(_flow([Text.assemble((broken, "red"))], width) or [Text()])]


def _pending(state: State) -> list[Text]:
    by_bar: dict[int | None, list[Command]] = {}
    for name, value in state["pending"].items():
        by_bar.setdefault(state["arrives"][name], []).append(Command(name, value))
    entries = []
    for bar in sorted(by_bar, key=lambda bar: (bar is None, bar)):
        entries.append(Text.assemble((f"at bar {bar}:" if bar else "preparing:", "bold yellow")))
        entries += [Text.assemble((str(command), "yellow")) for command in by_bar[bar]]
    return entries


def _levels(state: State) -> list[Text]:
    entries = [f"density {state['density']:g}", f"volume {state['volume']:g}"]
    entries += [f"{name} {state[name]}" for name in ("patch", "preset") if state[name]]
    if subject := state["subject"]:
        entries.append(f"subject {' '.join(subject['played'])}")
    return [Text(entry) for entry in entries]


def _health(state: State) -> list[Text]:
    entries = [f"seed {state['seed']}"]
    if state["headroom"] is not None:  # A replay solves nothing.
        entries.append(f"headroom {state['headroom']}x")
    entries.append(f"underruns {state['underruns']}")
    entries += [f"{rung} {count}" for rung, count in state["fallbacks"].items() if count]
    return [Text.assemble((entry, "dim")) for entry in entries]


def _lanes(timeline: Timeline, position: float, width: int, player: int | None) -> list[Text]:
    playhead = round(width * _PLAYHEAD)
    left = floor(position * _CELLS_A_QUARTER) - playhead

    def column(time: float) -> int:
        return floor(time * _CELLS_A_QUARTER) - left

    ruler = [" "] * width
    for bar in range(timeline.bar_at(max(0, left) / _CELLS_A_QUARTER), timeline.end_bar):
        _put(ruler, column(float(timeline.position_of(bar))), f"╷{bar}")
    ruler[playhead] = "▼"
    lanes = [Text("".join(ruler), "dim")]
    shown = [s for s, end in timeline.spans() if column(float(end)) > 0]
    for voice in range(max((segment.intent.setup.voices for segment in shown), default=0)):
        cells, sounding = [" "] * width, (0, 0)
        for note in timeline.voices[voice]:
            first, last = column(float(note.start)), column(float(note.end))
            if last > 0 and first < width:
                intent = timeline.segment_at(note.start).intent
                name = note_name(note.pitch, intent.setup.mode, intent.final, hint=note.spelling)
                _put(cells, first, name.ljust(last - first, "─")[: max(1, last - first)])
                sounding = (max(first, 0), last) if first <= playhead < last else sounding
        _put(cells, width - len(_YOU), _YOU if voice == player else "")
        lane = Text("".join(cells), _COLOURS[voice % len(_COLOURS)])
        lane.stylize("dim", 0, sounding[0] if sounding[1] else playhead)
        lane.stylize("bold reverse", *sounding)
        lanes.append(lane)
    return lanes


def _put(cells: list[str], column: int, text: str) -> None:
    for place, character in enumerate(text, column):
        if 0 <= place < len(cells):
            cells[place] = character


def _legend() -> list[Text]:
    entries = (*LEGEND, ("q", "quit"))
    return [Text.assemble((keys, "bold"), (f" {name}", "dim")) for keys, name in entries]
