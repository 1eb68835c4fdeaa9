"""How many planted faults a checker reports. The planter is written apart from the encodings."""

from collections.abc import Callable, Iterator, Sequence
from random import Random

from anton_live.engine.findings import Report
from anton_live.music.score import Score
from tests.support.species import FAULTS, plantings

HEADER = ("planted fault", "planted", "reported at its note", "share")


def planted_rows(
    scores: Sequence[Score], each: int, check: Callable[[Score], Report], share: float = 1
) -> Iterator[tuple[str, int, int, str]]:
    """So many faults of each kind in each score, drawn from those at a share of its notes."""
    random = Random(0)
    faults = [list(plantings(score, lambda: random.random() < share)) for score in scores]
    for kind in FAULTS:
        of_kind = ([fault for fault in own if fault.kind == kind] for own in faults)
        tried = [fault for own in of_kind for fault in random.sample(own, min(each, len(own)))]
        found = sum(fault.is_found(check(fault.score)) for fault in tried)
        yield kind, len(tried), found, f"{found / len(tried):.1%}"
