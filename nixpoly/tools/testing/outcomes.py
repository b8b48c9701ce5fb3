"""What came of one test."""

from __future__ import annotations

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.positions import Position

PASSED, FAILED, BROKEN = "passed", "failure", "error"  # The last two as JUnit calls them.


class Outcome:
    """It `FAILED` if it gave something else than expected, and is `BROKEN` if it gave nothing."""

    status = PASSED
    headline = ""
    details = ""
    seconds = 0.0

    def __init__(self, path: list[str], position: Position | None) -> None:
        self.path = path
        self.position = position

    def set(self, status: str, details: str, headline: str = "") -> None:
        self.status, self.details = status, details
        self.headline = headline or details.partition("\n")[0]
