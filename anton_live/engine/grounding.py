"""Grounds a program, and keeps a set-up's ground program on disk for the next start.

A kept file is clingo's aspif, with two comment lines: a checksum of all that follows, and the
literals of the atoms that Python asks for, as JSON. Its name is a hash of the program, so it is
never stale. Any file that is missing, damaged or cannot be written only costs a grounding.
"""

import json
import os
import time
from collections.abc import Sequence
from contextlib import suppress
from hashlib import blake2b
from pathlib import Path
from tempfile import TemporaryDirectory

import clingo
from clingo import Control
from clingo.control import BackendType

from anton_live.engine.cache_folder import cache_folder
from anton_live.engine.predicates import Predicate, Terms
from anton_live.errors import InputError, SetupError
from anton_live.textfile import replacing
from anton_live.version import __version__

Table = dict[Terms, int]
MOST_BYTES = 100 * 2**20
_FORMAT = "anton-live-ground/1"
_COMMENT, _END = b"10 ", b"\n0\n"
_ABANDONED_SECONDS = 3_600


def new_control(options: Sequence[str], messages: list[str]) -> Control:
    control = Control(["--warn=none", *options], logger=lambda _code, text: messages.append(text))
    # Tidying the grounder's tables after each solve only pays if more is to be grounded.
    control.enable_cleanup = False
    return control


def grounded(program: str, options: Sequence[str] = (), into: Path | None = None) -> Control:
    """With a file to ground into, the control has the atoms but cannot solve."""
    messages: list[str] = []
    control = new_control(options, messages)
    if into:
        control.register_backend(BackendType.Aspif, str(into), replace=True)
    try:
        control.add("base", [], program)
        control.ground([("base", [])])
    except RuntimeError as error:
        reason = "".join(messages).strip() or str(error)
        raise InputError(f"the rules cannot be grounded: {reason}") from None
    if into:
        control.solve()
    return control


def literals(control: Control, predicate: Predicate) -> Table:
    atoms = control.symbolic_atoms.by_signature(predicate.name, predicate.arity)
    # Splitting an atom's text is much quicker than asking clingo for each argument.
    return {
        predicate.read(str(atom.symbol)): literal for atom in atoms if (literal := atom.literal)
    }


class KeptProgram:
    """`control` is always loaded from aspif, so it solves alike whether or not the file was there.

    Raises OSError or RuntimeError if not even a temporary file can be used.
    """

    def __init__(self, program: str, options: Sequence[str]) -> None:
        key = "\n".join((_FORMAT, __version__, clingo.__version__, program))
        self._path = cache_folder() / f"{_checksum(key.encode()).decode()}.aspif"
        self._program, self._options = program, options
        self._rows: dict[str, list[list[int | str]]] = {}
        self._unsaved: tuple[Control, bytes] | None = None
        try:
            self._rows = _rows_in(self._path)
            self.control = self._loaded(self._path)
        except OSError, ValueError, RuntimeError:
            self._ground(load=True)
        with suppress(OSError):
            os.utime(self._path)

    def _loaded(self, path: Path) -> Control:
        control = new_control(self._options, [])
        control.load_aspif([str(path)])
        return control

    def _ground(self, load: bool = False) -> Control:
        with TemporaryDirectory(prefix="anton-", ignore_cleanup_errors=True) as folder:
            path = Path(folder, "ground.aspif")
            grounder = grounded(self._program, into=path)
            if not (aspif := path.read_bytes().replace(b"\r\n", b"\n")).endswith(_END):
                raise OSError("the ground program was not written whole")
            if load:
                self.control = self._loaded(path)
        self._unsaved = grounder, aspif
        return grounder

    def literals(self, predicate: Predicate) -> Table:
        """A predicate that was never asked for before costs a grounding."""
        if (rows := self._rows.get(predicate.declaration)) is not None:
            return {tuple(row[1:]): int(row[0]) for row in rows}
        table = literals(self._unsaved[0] if self._unsaved else self._ground(), predicate)
        self._rows[predicate.declaration] = [[literal, *terms] for terms, literal in table.items()]
        return table

    def save(self) -> None:
        """Writes what is new, and frees the grounder."""
        if not self._unsaved:
            return
        (header, _, rules), self._unsaved = self._unsaved[1].partition(b"\n"), None
        rest = _COMMENT + json.dumps(self._rows, separators=(",", ":")).encode() + b"\n" + rules
        with suppress(OSError, SetupError):
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with replacing(self._path) as draft:
                draft.write_bytes(b"\n".join((header, _COMMENT + _checksum(header + rest), rest)))
            _trim(self._path.parent)


def _checksum(data: bytes) -> bytes:
    return blake2b(data, digest_size=16).hexdigest().encode()


def _rows_in(path: Path) -> dict[str, list[list[int | str]]]:
    if not path.is_file() or path.stat().st_size > MOST_BYTES:
        raise ValueError("no kept program")
    header, checksum, rest = path.read_bytes().split(b"\n", 2)
    if checksum != _COMMENT + _checksum(header + rest):
        raise ValueError("a damaged program")
    return dict(json.loads(rest[len(_COMMENT) : rest.index(b"\n")]))


def _trim(folder: Path) -> None:
    """Those that were used longest ago go first. A draft is another process's, unless it is old."""
    files = sorted(((p.stat(), p) for p in folder.glob("*.aspif")), key=lambda f: -f[0].st_mtime)
    total = 0
    for status, path in files:
        if path.name.startswith("."):
            spare = status.st_mtime < time.time() - _ABANDONED_SECONDS
        else:
            spare = (total := total + status.st_size) > MOST_BYTES
        if spare:
            path.unlink(missing_ok=True)
