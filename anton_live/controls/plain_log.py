"""One plain line for each phrase and event, for pipes and service logs."""

import os
from typing import Any

from anton_live.controls.interface import Controllable
from anton_live.controls.printer import Printer
from anton_live.engine.requests import Setup


def describe_setup(setup: Setup) -> str:
    return f"{setup.rules} {setup.style} in {setup.mode}"


def log_plainly(performance: Controllable, printer: Printer) -> None:
    status = "playing"

    def say(line: str) -> None:
        # Unbuffered: a thread stuck inside the buffer's lock would abort the interpreter's exit.
        printer.do(lambda: os.write(2, f"{line}\n".encode(errors="replace")))

    def grounding(progress: tuple[Setup, float]) -> None:
        if progress[1] == 0:
            say(f"grounding {describe_setup(progress[0])}")

    def phrase_begun(phrase: dict[str, Any]) -> None:
        parts = [
            f"{phrase['rules']} {phrase['style']} in {phrase['key']} {phrase['mode']}",
            f"{phrase['bars']} bars",
            "joined" if phrase["joined"] else "opening",
        ]
        if phrase["fallback"]:
            parts.append(f"fallback: {phrase['fallback']}")
        if (headroom := performance.state["headroom"]) is not None:  # A replay solves nothing.
            parts.append(f"headroom {headroom}x")
        say(f"bar {phrase['bar']}: {', '.join(parts)}")

    def state_changed(state: dict[str, Any]) -> None:
        nonlocal status
        if state["status"] == "ended" and state["phrase"]:
            say(summary(state))
        elif state["status"] not in (status, "starting", "ended"):
            say(f"bar {state['bar']}: {state['status']}")
            status = state["status"]

    say(f"seed {performance.seed}")
    performance.subscribe("message", say)
    performance.subscribe("progress", grounding)
    performance.subscribe("phrase", phrase_begun)
    performance.subscribe("state", state_changed)


def summary(state: dict[str, Any]) -> str:
    fallbacks = ", ".join(f"{n} {rung}" for rung, n in state["fallbacks"].items() if n) or "none"
    return (
        f"ended in bar {state['bar']} with seed {state['seed']}; phrases: {state['phrase']}, "
        f"underruns: {state['underruns']}, fallbacks: {fallbacks}"
    )
