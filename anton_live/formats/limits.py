"""How much a piece file may hold. docs/formats.md states the same figures."""

from fractions import Fraction

from anton_live.errors import InputError

MEGABYTE = 2**20
BYTES = {
    "json": 128 * MEGABYTE,
    "musicxml": 32 * MEGABYTE,
    "mxl": 32 * MEGABYTE,
    "mei": 32 * MEGABYTE,
    "musescore": 32 * MEGABYTE,
    "midi": 8 * MEGABYTE,
    "facts": 4 * MEGABYTE,
    "abc": MEGABYTE,
    "typed": MEGABYTE,
    "kern": MEGABYTE,
}
UNPACKED_BYTES = BYTES["musicxml"]
NOTES = 1_000_000
POSITIONS = 50_000
"""Notes in one voice of a facts file, where a single fact can ask for any number of them."""
VOICES = 16
BARS = 250_000
"""In ABC and MEI, where a few signs can ask for any number of silent ones."""
QUARTERS = 1_000_000
FINEST_DIVISION = 100_000
"""Of a quarter note. Sums of ever finer fractions would take ever longer."""


def check_bytes(size: int, format: str) -> None:
    if size > BYTES[format]:
        limit = BYTES[format] // MEGABYTE
        raise InputError(f"the file is larger than the limit of {limit} MB for {format}")


def check_notes(count: int) -> None:
    if count > NOTES:
        raise InputError(f"there are more notes than the limit of {NOTES:,}")


def check_bars(count: int) -> None:
    if count > BARS:
        raise InputError(f"there are more bars than the limit of {BARS:,}")


def check_voices(count: int) -> None:
    if count > VOICES:
        raise InputError(f"{count} voices are more than the limit of {VOICES}")


def check_time(time: Fraction) -> None:
    if time > QUARTERS:
        raise InputError(f"the music is longer than the limit of {QUARTERS:,} quarter notes")
    if time.denominator > FINEST_DIVISION:
        raise InputError(f"the rhythm is finer than the limit of 1/{FINEST_DIVISION} quarter note")
