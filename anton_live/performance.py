"""A performance: the solver, the conductor, the outputs and the controls, wired together."""

import asyncio
from collections.abc import AsyncGenerator, Callable, Coroutine, Iterable, Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any, Self

from anton_live import values
from anton_live.commands.table import AS_BEFORE, NOBODY, Command
from anton_live.config.load import load_config
from anton_live.controls.registry import plugins
from anton_live.engine.cache_folder import cache_problem
from anton_live.engine.pool import SolverPool
from anton_live.engine.rule_files import rule_file_warnings
from anton_live.errors import AntonError, InputError, SetupError
from anton_live.live import output_setup, reload
from anton_live.live.accompany.accompaniment import Accompaniment
from anton_live.live.accompany.keyboard import Touch
from anton_live.live.accompany.player_file import read_player
from anton_live.live.clock import Clock, OfflineClock, StageClock
from anton_live.live.conductor import Conductor, SignalSource
from anton_live.live.cues import CueList
from anton_live.live.dispatcher import Dispatcher
from anton_live.live.events import Events, Topic
from anton_live.live.fader import Fader
from anton_live.live.health import HealthReport
from anton_live.live.intent import Intent
from anton_live.live.ladder import Ladder
from anton_live.live.lookahead import Lookahead
from anton_live.live.opening import opening_choices
from anton_live.live.pending import Pending
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.recordings import Recordings, default_recording, opening_score, planned_paths
from anton_live.live.replay import cue_texts, describe, read_replay
from anton_live.live.replay_flags import with_flags
from anton_live.live.replay_planner import ReplayPlanner, announce
from anton_live.live.state import State, StateKeeper
from anton_live.live.transport import Position
from anton_live.live.voicing import Voicing
from anton_live.music.score import PLAYER
from anton_live.outputs.events import Output
from anton_live.rulebooks.registry import RULEBOOKS


class Performance:
    """Takes the options of `anton play` as keywords, and any other key of a config.

    `await performance.run()` plays to the end. `async with performance:` plays while the block
    runs. `send` steers it, and `state` says how it stands. `run`, `send`, `press`, `state`,
    `states`, `end` and `wait` are public. The package's own controls have the wider `Controllable`.
    """

    def __init__(
        self,
        config: str | Path | None = None,
        *,
        offline: bool = False,
        replay: str | Path | None = None,
        clock: Clock | None = None,
        outputs: Iterable[Output] = (),
        **options: Any,
    ) -> None:
        self.config = load_config(config, options)
        self.offline = offline
        recorded = read_replay(Path(replay), self.config.commands) if replay else None
        self._replay = with_flags(recorded, self.config) if recorded else None
        own = self.config.accompanying
        if replay and (own.player or self.config.overrides.get("accompany")):
            raise InputError("a replay holds its player's line already, so it takes no player")
        self._file = read_player(own.player, own.accompany) if own.player else None
        self._music = (
            self._replay.choices if self._replay else opening_choices(self.config, self._file)
        )
        self._last_accompanied = "top" if own.accompany == NOBODY else own.accompany
        self._cues = self._replay.cues if self._replay else self.config.cues
        self.seed = self._music.seed or 0
        self._own_outputs = list(outputs)
        self._events = Events()
        self.solvers = SolverPool(self.notify, lambda *both: self._events.emit("progress", both))
        self._recordings = Recordings(self.notify)
        self._health = HealthReport(self._recordings)
        self._events.subscribe("phrase", lambda _phrase: self._keep_solver_warm())
        self._events.subscribe("problem", lambda problem: self.report(*problem))
        self._assemble(clock or (OfflineClock() if offline else StageClock()))
        self._task: asyncio.Task[None] | None = None
        self._fader = Fader(self.conductor)
        self._begun = False
        self._started, self._ending = asyncio.Event(), asyncio.Event()

    def _assemble(self, clock: Clock) -> None:
        music, config, replay, events = self._music, self.config, self._replay, self._events
        opening = Intent.opening(music, NOBODY if replay else config.accompanying.accompany)
        ladder = Ladder(self.solvers, clock)
        planner = (
            ReplayPlanner(ladder, replay)
            if replay
            else Planner(ladder, opening, self.seed, music.bars)
        )
        cues = replay.cue_list if replay else CueList().with_set_list(1, self._cues)
        chosen = replay.score.tempo if replay else music.tempo
        tempo = chosen or RULEBOOKS[opening.setup.rules].tempo
        self.playback = playback = Playback(clock, opening, tempo, cues)
        playback.end = replay.end if replay else None
        playback.strict_time = config.shares_a_clock
        playback.lead += max(
            config.synth.latency, config.midi_out.latency if config.midi_out else 0, 0
        )
        playback.on_stage = not self.offline
        self.lookahead = Lookahead(planner, playback, events)
        self.accompaniment = accompaniment = Accompaniment(
            config, playback, events, self.solvers, self.seed
        )
        accompaniment.answers.prepares, accompaniment.follow = not self.offline, self.follow
        if self._file:
            accompaniment.play_from(self._file, ends_with_it=not music.bars)
        self.conductor = conductor = Conductor(
            playback,
            events,
            self._recordings.add,
            planner.end_bar,
            chosen is not None,
            Voicing(config.interpretation),
            accompaniment,
        )
        conductor.patch, conductor.patches = config.patch, config.patches
        conductor.ends_when_idle = self.offline
        pending, fixed = Pending(conductor), {"name": config.name, "seed": self.seed}
        self._dispatcher = Dispatcher(conductor, self.lookahead, pending, events)
        self._keeper = StateKeeper(conductor, pending, ladder, self._health, events, fixed)
        if config.volume != playback.volume:
            self._dispatcher.carry_out(Command("volume", config.volume))

    def _keep_solver_warm(self) -> None:
        self.solvers.in_use = self.playback.heard.solver

    @property
    def outputs(self) -> Sequence[Output]:
        return self.conductor.outputs

    @property
    def state(self) -> State:
        return self._keeper.snapshot()

    @property
    def replaying(self) -> bool:
        return self._replay is not None

    @property
    def endless(self) -> bool:
        stops = any(cue.command.name in ("stop", "pause") for cue in self._cues)
        return not (self._music.bars or self._replay or self._file or stops)

    def send(self, name: str, value: Any = None) -> None:
        """Gives a command. Raises InputError, and changes nothing, if it is not allowed."""
        command = self._resolved(self.config.commands.parse(name, value))
        parts = self.config.presets[str(command.value)] if command.name == "preset" else ()
        self._dispatcher.send(command, [self._resolved(part) for part in parts])

    def _resolved(self, command: Command) -> Command:
        """Gives `toggle` and `accompany on` the values that they stand for now."""
        if command.value is None and self.config.commands[command.name].kind == "switch":
            command = Command(command.name, not self.wanted(command.name))
        if command.name == "accompany" and command.value != NOBODY:
            if command.value != AS_BEFORE:
                self._last_accompanied = str(command.value)
            command = command._replace(value=self._last_accompanied)
        return command

    def press(self, pitch: int, velocity: int = 80) -> None:
        """The player's key goes down now, or with velocity 0 comes up. It needs `accompany`."""
        key, force = map(values.integer(0, 127), (pitch, velocity))
        self.accompaniment.touch(Touch(self.playback.clock.now(), key, force))

    def follow(self, tempo: float, position: Position | None = None, time: float = 0.0) -> None:
        """For an outside clock: runs at this tempo, and passes this position at this time."""
        self.playback.strict_time = True
        if tempo != self.playback.transport.tempo:
            self._dispatcher.carry_out(Command("tempo", tempo))
        if position is not None:
            self.playback.transport.align(position, time)
        self.conductor.wake()

    def add_signals(self, source: SignalSource) -> None:
        """Its MIDI messages go to the outputs along with the notes."""
        self.conductor.signal_sources.append(source)

    def wanted(self, name: str) -> Any:
        """A command's value once all that is pending has been heard."""
        state = self.state
        return state["pending"].get(name, state.get(name))

    def subscribe(self, topic: Topic, listener: Callable[[Any], None]) -> Callable[[], None]:
        """Calls the listener on the event loop. Returns a function that ends the subscription."""
        return self._events.subscribe(topic, listener)

    async def states(self) -> AsyncGenerator[State]:
        """The state now and after each change, until the end. A slow reader gets the latest."""
        changed = asyncio.Event()
        unsubscribe = self.subscribe("state", lambda _state: changed.set())
        try:
            while True:
                changed.clear()
                yield (state := self.state)
                if state["status"] == "ended":
                    return
                await changed.wait()
        finally:
            unsubscribe()

    def notify(self, message: str) -> None:
        self._events.emit("message", message)

    def report(self, topic: str, problem: str | None) -> None:
        """Tells of a problem once, and keeps it in the state until None is reported for it."""
        earlier = self._health.problems.pop(topic, None)
        if problem:
            self._health.problems[topic] = problem
            if problem != earlier:
                self.notify(problem)
        self.conductor.wake()

    def expect_regeneration(self) -> None:
        """For a control with a performer at it: has alternatives and a process ready."""
        self.lookahead.keep_alternatives(not self.offline)
        self.solvers.keeps_idle_process = not self.offline

    def fade(self, gain: float, seconds: float) -> asyncio.Task[None]:
        """Glides a second volume, from 0 to 1, that commands and recordings know nothing of."""
        return self._fader.fade(gain, seconds)

    def end(self) -> None:
        """Ends the performance now. The `stop` command closes with a cadence instead."""
        self._ending.set()
        self.conductor.finish()

    def reload(self) -> None:
        """Reads the config again. A broken one is reported and changes nothing."""
        old = self.config
        try:
            new = load_config(old.path, old.overrides)
        except AntonError as error:
            self.notify(f"{error}; the config was not reloaded")
            return
        self.config = new
        self.conductor.patches = {**self.conductor.patches, **new.patches}
        for command in reload.changed_commands(old, new):
            self.send(*command)
        if new.cues != old.cues and not self._replay:
            bar = self.lookahead.replace_cues(new.cues)
            self.conductor.note_set_list(bar, cue_texts(new.cues))
        self._events.emit("config", new)
        later = ", ".join(reload.needing_restart(old, new))
        self.notify("config reloaded" + (f"; these need a restart: {later}" if later else ""))

    async def run(self) -> None:
        """Plays until `bars` are over or `end` is called, and closes everything."""
        if self._begun:
            raise InputError("a Performance runs once; make a new one")
        self._begun = True
        try:
            async with AsyncExitStack() as stack:
                stack.push_async_callback(self.solvers.close)
                await self._perform(stack)
        finally:
            self._keeper.ended = True
            self._keeper.publish()
        if self.offline and self._recordings.failed:
            raise SetupError(f"{next(iter(self._recordings.failed))} is incomplete")

    async def _perform(self, stack: AsyncExitStack) -> None:
        def background(job: Coroutine[Any, Any, Any]) -> asyncio.Task[Any]:
            task = asyncio.create_task(job)
            stack.push_async_callback(_cancelled, task)
            return task

        async def caught_up() -> None:
            await lookahead.caught_up()
            await self.accompaniment.answers.caught_up()
            await self._recordings.caught_up()

        for line in rule_file_warnings(self._music.rule_files, str(self._music.rules)):
            self.notify(line)
        conductor, lookahead = self.conductor, self.lookahead
        first = lookahead.planner.opening.after(
            [*self.playback.cues.at(1), *lookahead.queue.values()]
        )
        if first.seating:
            background(self.solvers.ask(first.seating, ("tick",)))
        elif not self._replay:
            background(self.solvers.warm(first.setup))
        ending = background(self._ending.wait())
        await asyncio.sleep(0.002)  # Grounding takes longest, so it gets going before the imports.
        silence = await self._open(stack)
        if not self._replay and (problem := cache_problem()):
            self.notify(problem)
        composing = background(lookahead.run())
        ready = background(lookahead.begun.wait())
        await asyncio.wait([ready, composing, ending], return_when=asyncio.FIRST_COMPLETED)
        if composing.done():
            composing.result()
        if not ready.done():
            return
        self._start_recording(stack, silence)
        if self.config.path and not self.offline:
            background(reload.watch(self.config.path, self.reload))
        conductor.held = False
        self._started.set()
        conducting = background(conductor.run(caught_up))
        jobs = [conducting, composing, background(self.accompaniment.answers.run())]
        done, _ = await asyncio.wait(jobs, return_when=asyncio.FIRST_COMPLETED)
        for task in done:
            task.result()

    async def _open(self, stack: AsyncExitStack) -> str | None:
        """Returns why there is no sound, if there should have been."""
        outputs, refused = self._own_outputs, dict[Output, str]()
        for output in outputs:
            stack.push_async_callback(output.close)
            await output.open()
        if not outputs and not self.offline:
            outputs, refused = await output_setup.open_outputs(self.config, self.notify, stack)
        self.conductor.outputs, self._health.outputs = outputs, [*outputs, *refused]
        for plugin in () if self.offline else plugins():
            if plugin.SECTIONS.keys() & self.config.sections.keys():
                await stack.enter_async_context(plugin.attach(self))
        if self._replay:
            announce(self._replay, self._events)
        return next(iter(refused.values()), None)

    def _start_recording(self, stack: AsyncExitStack, silence: str | None) -> None:
        """Only once there is music, so that a failed start moves no file aside."""
        paths = planned_paths(self.config.record)
        heard = self.conductor.outputs or "web" in self.config.sections
        if not paths and not self._own_outputs and (silence or self.offline) and not heard:
            paths = [default_recording(self.seed)]
        where = f"performing to {', '.join(map(str, paths))}" if paths else "the synth is off"
        if silence:
            self.notify(f"{silence.rstrip('.')}; {where}" if not heard or not paths else silence)
        elif not set(paths) <= set(self.config.record):
            self.notify(where)
        details = describe(self._music, self._cues)
        if player := self.playback.timeline.segments[0].phrase.details.get(PLAYER):
            details[PLAYER] = player
        stack.push_async_callback(self._recordings.close)
        self._recordings.open(paths, opening_score(self.playback, self.seed, details), self.config)

    async def wait(self) -> None:
        """Inside `async with`: waits until the performance is over."""
        if self._task:
            await asyncio.shield(self._task)

    async def __aenter__(self) -> Self:
        self._task = asyncio.create_task(self.run())
        started = asyncio.create_task(self._started.wait())
        try:
            await asyncio.wait([self._task, started], return_when=asyncio.FIRST_COMPLETED)
        except asyncio.CancelledError:
            await _cancelled(self._task)
            raise
        finally:
            started.cancel()
        if self._task.done():
            self._task.result()
        return self

    async def __aexit__(self, *_failure: object) -> None:
        self.end()
        if self._task:
            await self._task


async def _cancelled(task: asyncio.Task[Any]) -> None:
    task.cancel()
    await asyncio.gather(task, return_exceptions=True)
