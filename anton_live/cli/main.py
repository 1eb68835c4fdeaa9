"""The `anton` command. It imports only the module of the command that is run."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from anton_live.errors import AntonError
from anton_live.version import __version__

COMMANDS = {
    "play": "perform until stopped, or for --bars N",
    "compose": "write pieces; with --piece FILE, complete one",
    "harmonize": "add voices to a given line",
    "check": "list the broken rules; --fix repairs",
    "convert": "change format, or render audio or a score",
    "train": "fit a taste to some music, for --taste",
    "rules": "list and explain a rulebook",
    "doctor": "show MIDI ports and audio devices, and what is missing",
    "learn": "map a MIDI controller's pads and knobs to commands",
    "send": "give a running performance a command over MQTT",
    "status": "show a running performance's state over MQTT",
}
_INTERRUPTED = 130


def build_parser(command: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="anton", description="Composes, performs and checks Renaissance counterpoint."
    )
    parser.add_argument("--version", action="version", version=f"anton-live {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if name == command:
            module = import_module(f"anton_live.cli.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    return parser


def _never_fail_to_print() -> None:
    """Messages hold signs such as ♭, which Windows' encoding for redirected output lacks."""
    for stream in (sys.stdout, sys.stderr):
        if not isinstance(stream, io.TextIOWrapper):
            continue
        if sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ:
            stream.reconfigure(encoding="utf-8")
        if stream.errors == "strict" or not stream.encoding.lower().startswith("utf"):
            stream.reconfigure(errors="backslashreplace")


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    _never_fail_to_print()
    try:
        early = argparse.Namespace(solver_process=None)
        if words[:1] == ["play"]:
            # The solver is the longest part of the way to the first note, so it starts first.
            from anton_live.process.launch import launch

            early.solver_process = launch("anton_live.engine.worker")
        parser = build_parser(words[0] if words else None)
        if not words:
            parser.print_help(sys.stderr)
            return 2
        arguments = parser.parse_args(words, early)
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except AntonError as error:
        print(f"anton: {error}", file=sys.stderr)
        return error.exit_status
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has all it wants, as with `| head`. This keeps the flush at exit quiet.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        if os.environ.get("ANTON_DEBUG"):
            raise
        print(
            f"anton: {type(error).__name__}: {error} (ANTON_DEBUG=1 shows where)", file=sys.stderr
        )
        return 2
    return status
