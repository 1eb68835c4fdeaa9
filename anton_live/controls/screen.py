"""Draws one frame of the terminal display: the state, and the voices scrolling past."""

from math import floor

from rich.text import Text

from anton_live.commands.table import Command
from anton_live.controls.keys import LEGEND
from anton_live.live.state import State
from anton_live.live.timeline import Timeline
from anton_live.music.spelling import note_name

_COLOURS = ("yellow", "green", "cyan", "magenta")
_CELLS_A_QUARTER = 4
_PLAYHEAD = 0.3
_PROGRESS_WIDTH = 24


def draw(
    state: State,
    timeline: Timeline,
    position: float,
    grounding: dict[str, float],
    width: int,
    keys: bool,
) -> Text:
    lines = [_progress(name, share) for name, share in grounding.items()]
    if state["status"] != "starting":
        lines += [_headline(state), *_lanes(timeline, position, width), *_footer(state)]
    for line in lines:
        line.truncate(width)
    return Text("\n").join(lines + (_legend(width) if keys else []))


def _progress(name: str, share: float) -> Text:
    done = round(share * _PROGRESS_WIDTH)
    rest = "─" * (_PROGRESS_WIDTH - done)
    return Text.assemble(f"grounding {name} ", ("━" * done, "green"), (rest, "dim"))


def _headline(state: State) -> Text:
    flags = [name for name in ("hold", "mute") if state[name]]
    if not state["playing"]:
        flags.append(state["status"])
    return Text.assemble(
        (f"bar {state['bar']}", "bold"),
        f"  {state['rules']} {state['style']} in {state['key']} {state['mode']}, {state['meter']}",
        f"  tempo {state['tempo']:g}  ",
        (" ".join(flags).upper(), "bold red"),
    )


def _footer(state: State) -> list[Text]:
    levels = f"density {state['density']:g}  volume {state['volume']:g}  patch {state['patch']}"
    fallbacks = "".join(f"  {rung} {n}" for rung, n in state["fallbacks"].items() if n)
    health = f"seed {state['seed']}  headroom {state['headroom']}x  underruns {state['underruns']}"
    pending = ", ".join(str(Command(*item)) for item in state["pending"].items())
    return [
        Text.assemble(levels, (f"  pending: {pending}" if pending else "", "bold yellow")),
        Text(health + fallbacks, "dim"),
    ]


def _lanes(timeline: Timeline, position: float, width: int) -> list[Text]:
    playhead = round(width * _PLAYHEAD)
    left = floor(position * _CELLS_A_QUARTER) - playhead

    def column(time: float) -> int:
        return floor(time * _CELLS_A_QUARTER) - left

    ruler = [" "] * width
    for bar in range(timeline.bar_at(left / _CELLS_A_QUARTER), timeline.end_bar):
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
        lane = Text("".join(cells), _COLOURS[voice])
        lane.stylize("dim", 0, sounding[0] if sounding[1] else playhead)
        lane.stylize("bold reverse", *sounding)
        lanes.append(lane)
    return lanes


def _put(cells: list[str], column: int, text: str) -> None:
    for place, character in enumerate(text, column):
        if 0 <= place < len(cells):
            cells[place] = character


def _legend(width: int) -> list[Text]:
    lines = [Text()]
    for keys, name in (*LEGEND, ("q", "quit")):
        entry = Text.assemble((keys, "bold"), (f" {name}  ", "dim"))
        if len(lines[-1]) + len(entry) > width:
            lines.append(Text())
        lines[-1] += entry
    return lines
