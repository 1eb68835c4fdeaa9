"""Whether the outputs and recordings work, and what else needs someone's attention."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from anton_live.live.recordings import Recordings
from anton_live.outputs.events import Health, Output


class HealthReport:
    def __init__(self, recordings: Recordings) -> None:
        self.outputs: Sequence[Output] = ()
        """With any that could not be opened."""
        self.problems: dict[str, str] = {}
        """Those that the controls have reported, by their topic."""
        self._recordings = recordings

    def fields(self, playing: bool) -> dict[str, Any]:
        """For the state."""
        # A program's own output need only know how to play.
        streams = [stream for output in self.outputs for stream in getattr(output, "streams", ())]
        sounding = [
            (getattr(output, "kind", "own"), getattr(output, "health", Health(True)))
            for output in self.outputs
            if not hasattr(output, "streams")
        ] + [("stream", stream.health) for stream in streams]
        outputs: dict[str, Health] = {}
        counts: Counter[str] = Counter()
        for kind, health in (*sounding, *(("recording", h) for h in self._recordings.health())):
            counts[kind] += 1
            outputs[f"{kind}-{counts[kind]}" if kind in outputs else kind] = health
        failing = [f"{name}: {h.problem}" for name, h in outputs.items() if not h.working]
        return {
            "outputs": {name: health._asdict() for name, health in outputs.items()},
            "streams": [{"address": s.address, "listeners": s.listeners} for s in streams],
            "listeners": sum(stream.listeners or 0 for stream in streams) if streams else None,
            "silent": playing and bool(sounding) and not any(h.working for _, h in sounding),
            "problem": "; ".join([*failing, *self.problems.values()]) or None,
        }
