"""Works out a draft's bars: pickups, set-up bars, split bars and the metre that bars really have.

Time 0 becomes a downbeat, so everything moves later by what a pickup lacks.
"""

import re
from bisect import bisect_right
from collections import Counter
from fractions import Fraction
from itertools import groupby

from anton_live.formats.read.draft import Draft, WrittenBar
from anton_live.music.bars import Bar, stated_bars
from anton_live.music.meter import Meter
from anton_live.music.score import shifted
from anton_live.music.signs import SignKind

_NUMBER = re.compile(r"(-?[0-9]{1,6})([a-z]?)")
_NEW_STRAIN = (SignKind.REPEAT_START, SignKind.REPEAT_END, SignKind.DOUBLE_BAR, SignKind.FINAL_BAR)


def place_bars(draft: Draft, usual: Meter) -> tuple[Bar, ...]:
    """Returns the stated bars, and sets the draft's opening metre and its `shift`."""
    if draft.header and (shift := _own_shift(draft)) is not None:
        _move(draft, shift)
        draft.meter = draft.header.meter
        return draft.header.stated_bars
    bars = _written(draft, usual) if draft.bars else _counted(draft, usual)
    _move(draft, -bars[0].downbeat)
    draft.meter = bars[0].meter
    return stated_bars(draft.meter, (bar._replace(start=bar.start + draft.shift) for bar in bars))


def _own_shift(draft: Draft) -> Fraction | None:
    """None if the bars have been changed since we wrote the file."""
    assert draft.header
    if not draft.bars:
        return Fraction(0)
    ours, meters = draft.header.bars, _meters(draft, draft.header.meter)
    shift = ours.at(Fraction(0)).start
    for written, meter in zip(draft.bars, meters, strict=True):
        bar = ours.at(written.start + shift)
        if (bar.start, bar.meter) != (written.start + shift, meter):
            return None
    return shift


def _first_sound(draft: Draft) -> Fraction:
    starts = [voice[0].start for voice in draft.voices if voice]
    return min([*starts, *(blank.start for blank in draft.blanks)], default=Fraction(0))


def _counted(draft: Draft, usual: Meter) -> list[Bar]:
    """For a file with time signatures and no bar lines: the first bar of each metre."""
    changes = [(Fraction(0), draft.meter or usual), *draft.meter_changes]
    first = _first_sound(draft)
    changes = changes[bisect_right(changes, first, key=lambda change: change[0]) - 1 :]
    (start, meter), pickup = changes[0], draft.pickup
    if not pickup and len(changes) > 1:
        length, after = changes[1][0] - start, changes[1][1]
        if length <= meter.bar and length < after.bar and (length < 4 or 2 * length <= after.bar):
            pickup, meter = length, after
    bars = [Bar(start, meter.bar, meter, 1)]
    if 0 < pickup < meter.bar:
        bars = [Bar(start, pickup, meter, 0, meter.bar - pickup)]
    for start, meter in changes[1:]:
        if meter != (last := bars[-1]).meter:
            number = last.number + 1 + max(0, -((last.end - start) // last.meter.bar))
            bars.append(Bar(start, meter.bar, meter, number))
    return bars


def _written(draft: Draft, usual: Meter) -> list[Bar]:
    written = draft.bars
    meters = _true_meters(draft, _meters(draft, usual))
    sounding = max(1, bisect_right(written, _first_sound(draft), key=lambda bar: bar.start)) - 1
    if any(
        meter != meters[sounding] or bar.length != meter.bar
        for bar, meter in zip(written[:sounding], meters, strict=False)
    ):
        draft.remark("leaving out the silent bars before the music")
        written, meters = written[sounding:], meters[sounding:]
    if len(written) > 2 and meters[0] != meters[1] == meters[2]:
        first = written[0]  # Some programs give a pickup a time signature of its own.
        short = first.length <= 2 and 2 * first.length <= meters[1].bar
        if first.length < meters[1].bar and (first.uncounted or first.number == "0" or short):
            meters[0] = meters[1]
    strains = {sign.start for sign in draft.signs if sign.kind in _NEW_STRAIN}
    for n in range(1, len(written) - 2):  # They do the same to the halves of a split bar.
        halves, around = written[n : n + 2], meters[n - 1]
        whole = sum(half.length for half in halves) == around.bar and meters[n + 2] == around
        if whole and halves[1].start in strains:
            meters[n : n + 2] = around, around
    endings = {sign.start for sign in draft.signs if sign.kind == SignKind.ENDING}
    bars: list[Bar] = []
    for (start, length, label, uncounted), meter in zip(written, meters, strict=True):
        lacks, last = max(Fraction(0), meter.bar - length), bars[-1] if bars else None
        is_last = start == written[-1].start
        completes = last and last.end - last.downbeat == lacks
        opens = not is_last and (not last or uncounted or start in strains)
        if start in endings or not (completes or opens):
            lacks = Fraction(0)
        if named := _NUMBER.fullmatch(label or ""):
            number, suffix = int(named[1]), named[2]
        else:
            number, suffix = (last.number if last else 0) + (not lacks and not uncounted), ""
        length = max(length, meter.bar) if is_last and not last else length
        bars.append(Bar(start, length, meter, number, lacks, suffix))
    # A long last note may overfill its bar on purpose.
    if overfull := [b.name for b in bars[:-1] if b.length > b.meter.bar and b.end not in strains]:
        listed = ", ".join(overfull[:5]) + " and others" * (len(overfull) > 5)
        draft.remark(f"more than the time signature allows is written in bar {listed}")
    return bars


def _meters(draft: Draft, usual: Meter) -> list[Meter]:
    """What the signatures say of each written bar. One inside a bar counts from the next."""
    changes = [(Fraction(0), draft.meter or usual), *draft.meter_changes]
    starts = [start for start, _ in changes]
    return [changes[bisect_right(starts, bar.start) - 1][1] for bar in draft.bars]


def _true_meters(draft: Draft, signed: list[Meter]) -> list[Meter]:
    """Early music often has a breve in each bar under a sign that programs call 2/2."""
    meters: list[Meter] = []
    for meter, run in groupby(zip(signed, draft.bars, strict=True), key=lambda pair: pair[0]):
        bars: list[WrittenBar] = [bar for _, bar in run]
        ((length, count),) = Counter(bar.length for bar in bars).most_common(1)
        if length != meter.bar and count > 2 and 3 * count >= 2 * len(bars):
            found = _meter_of(length, meter)
            if found != meter:
                unsigned = draft.meter is None and not meters
                told = "there is no time signature" if unsigned else f"the signature is {meter}"
                draft.remark(f"counting in {found}, which is what the bars hold; {told}")
            meter = found
        meters += [meter] * len(bars)
    return meters


def _meter_of(length: Fraction, near: Meter) -> Meter:
    lowers = (2, 4, 8) if length > 4 and near.lower > 1 else (near.lower, 4, 8)
    if near.upper == 3 and (lower := 12 / length) in (1, 2, 4, 8):
        return Meter(3, int(lower))
    fits = (Meter(int(length * n / 4), n) for n in lowers if (length * n / 4).denominator == 1)
    return next((meter for meter in fits if meter.upper < 100), near)


def _move(draft: Draft, by: Fraction) -> None:
    draft.shift = by
    if not by:
        return

    def moved(time: Fraction) -> Fraction:
        return max(Fraction(0), time + by) if time else time

    draft.voices = shifted(draft.voices, by)
    draft.blanks = tuple(blank._replace(start=blank.start + by) for blank in draft.blanks)
    draft.marks = [mark._replace(start=max(Fraction(0), mark.start + by)) for mark in draft.marks]
    settings = (SignKind.KEY, SignKind.TIME_SYMBOL)
    draft.signs = [
        sign._replace(start=moved(sign.start) if sign.kind in settings else sign.start + by)
        for sign in draft.signs
        if sign.kind in settings or sign.start + by >= 0
    ]
    tempos = {moved(start): tempo for start, tempo in draft.tempo_changes}
    draft.tempo = tempos.pop(Fraction(0), draft.tempo)
    draft.tempo_changes = tuple(tempos.items())
