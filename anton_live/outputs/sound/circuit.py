"""Lets a group of pyo objects sleep, since each costs time in every block while it plays."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from pyo import Server


class Circuit:
    def __init__(self) -> None:
        self.awake = False
        self._objects: list[Any] = []

    @contextmanager
    def wiring(self, server: Server) -> Iterator[None]:
        """Takes in the objects that are made inside the block, and leaves them asleep."""
        earlier = {stream.getId() for stream in server.getStreams()}
        yield
        self._objects = [
            stream.getStreamObject()
            for stream in list(server.getStreams())
            if stream.getId() not in earlier and stream.isPlaying()
        ]
        self.sleep()

    def wake(self) -> None:
        if not self.awake:
            self.awake = True
            for part in self._objects:
                part.play()

    def sleep(self) -> None:
        self.awake = False
        for part in self._objects:
            part.stop()
