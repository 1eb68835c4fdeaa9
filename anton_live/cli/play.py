"""`anton play`: perform until stopped, or for a number of bars."""

import argparse
import asyncio
import os
import signal
import sys
from contextlib import ExitStack, suppress
from dataclasses import fields
from typing import Any

from anton_live.choices import PARSERS
from anton_live.cli.options import add_musical_options
from anton_live.controls.printer import Printer
from anton_live.controls.registry import plugins
from anton_live.controls.suspension import pausing_when_suspended
from anton_live.live.accompany.settings import AccompanySettings
from anton_live.outputs import interpretation_options
from anton_live.performance import Performance

_FADE_SECONDS = 1.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_musical_options(parser)
    add = parser.add_argument_group("performance").add_argument
    add("--midi-out", metavar="PATTERN", help="a MIDI port by part of its name, or `virtual`")
    add("--mpe", action="store_true", help="the MIDI output is an MPE synth")
    add("--synth", metavar="PATCH|off", help="a sound by name, a patch file or a SoundFont")
    add("--programs", metavar="N,N,...", help="with a SoundFont, the instrument of each voice")
    add(
        "--stream",
        action="append",
        metavar="[HOST:]PORT|URL",
        help="serve MP3, or feed icecast://..., or Snapcast by tcp://... or pipe:PATH",
    )
    add("--stream-password-file", metavar="FILE", help="holds Icecast's source password")
    add("--no-card", action="store_true", help="stream or record, but use no sound card")
    add("--volume", metavar="0-1", help="the volume to start at")
    add(
        "--record",
        action="append",
        metavar="FILE",
        help=".mid, .json, .wav, .mp3 or .flac, with any {date} and {time}; repeatable",
    )
    add("--offline", action="store_true", help="without waiting, to the recordings only")
    add("--cue", action="append", metavar='"BAR:COMMAND [VALUE]"', help="repeatable")
    add("--replay", metavar="FILE.json", help="perform a recording again, note for note")
    add("--name", help="what remote controls call this performance")
    add("--unattended", action="store_true", default=None, help="wait for ports and devices")
    add = parser.add_argument_group("playing along").add_argument
    add("--accompany", metavar="top|bass|N", help="you play that voice, and the others follow")
    add("--player", metavar="FILE", help="take the player's notes from a file, as though live")
    add("--follow-player", action="store_true", default=None, help="the tempo follows the player")
    add("--click", action="store_true", default=None, help="click on every pulse")
    add("--count-in", metavar="BARS", help="bars that are counted before the first; default 2")
    add(
        "--player-sound",
        metavar="synth|all|off",
        help="where the player is heard: on our synth, on MIDI out too, or on neither",
    )
    interpretation_options.add_arguments(parser, "tuning and expression")
    for plugin in plugins():
        plugin.add_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    names = (*PARSERS, "midi_out", "synth", "volume", "record", "name", "unattended")
    names += tuple(each.name for each in fields(AccompanySettings))
    options: dict[str, Any] = {name: getattr(arguments, name) for name in names}
    options |= interpretation_options.overrides(arguments) | _sound_options(arguments)
    for plugin in plugins():
        options.update(plugin.overrides(arguments))
    performance = Performance(
        arguments.config,
        offline=arguments.offline,
        replay=arguments.replay,
        cues=arguments.cue,
        **options,
    )
    performance.solvers.idle_processes.append(arguments.solver_process)
    asyncio.run(_perform(performance))
    return 0


def _sound_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Flags that fill the config's tables."""
    options: dict[str, Any] = {"stream": arguments.stream}
    if arguments.mpe:
        options["midi_out"] = {"port": arguments.midi_out, "mpe": True}
    if arguments.stream_password_file:
        options["stream"] = {
            "to": arguments.stream,
            "password_file": arguments.stream_password_file,
        }
    if arguments.programs or arguments.no_card:
        card = False if arguments.no_card else None
        options["synth"] = {"patch": arguments.synth, "programs": arguments.programs, "card": card}
    return options


async def _perform(performance: Performance) -> None:
    with Printer() as printer, ExitStack() as stack:
        stack.enter_context(pausing_when_suspended(performance))
        if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" and not performance.offline:
            from anton_live.controls.terminal import terminal

            stack.enter_context(terminal(performance, printer))
        else:
            from anton_live.controls.plain_log import log_plainly

            log_plainly(performance, printer)
        if performance.offline and performance.endless:
            performance.notify("with no --bars, this composes until Ctrl-C")
        _handle_signals(performance)
        await performance.run()


def _handle_signals(performance: Performance) -> None:
    fading = False

    def fade_out() -> None:
        nonlocal fading
        if fading or performance.offline or not performance.state["playing"]:
            performance.end()
        else:
            fading = True
            performance.fade(0, _FADE_SECONDS)
            loop.call_later(_FADE_SECONDS, performance.end)

    def hang_up() -> None:
        """From a closed terminal it means the end; to a service it means reload."""
        performance.end() if had_terminal and not sys.stderr.isatty() else performance.reload()

    loop, had_terminal = asyncio.get_running_loop(), sys.stderr.isatty()
    with suppress(NotImplementedError):  # On Windows, Ctrl-C cancels the performance instead.
        loop.add_signal_handler(signal.SIGINT, performance.end)
        loop.add_signal_handler(signal.SIGTERM, fade_out)
        loop.add_signal_handler(signal.SIGHUP, hang_up)
