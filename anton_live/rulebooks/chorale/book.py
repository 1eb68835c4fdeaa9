"""The `chorale` rulebook."""

from collections.abc import Iterator

from anton_live.engine.grid.book import GridRulebook
from anton_live.engine.requests import ComposeRequest
from anton_live.music.score import Score
from anton_live.rulebooks.chorale.rules import ChoraleRules
from anton_live.rulebooks.chorale.setting import with_blanks


class ChoraleBook(GridRulebook):
    def harmonize(
        self, score: Score, request: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        return self.complete(with_blanks(score, above, below, request.density), request)


BOOK = ChoraleBook(ChoraleRules())
