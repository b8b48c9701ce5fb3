"""How long a run is left alone before a change may cancel it.

Without that, a file which never rests would prevent every answer.
"""

from __future__ import annotations

_FIRST_SECONDS = 0.25
_MOST_FOR_A_PERSON = 2.0


class Grace:
    """It starts at nothing, and doubles with each run in a row that is cancelled."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._was_quiet = False

    def note_quiet_look(self) -> None:
        """Note that a run has outlasted its grace with no change, as between a person's saves."""
        self._was_quiet = True

    def lengthen(self) -> None:
        seconds = 2 * self.seconds or _FIRST_SECONDS
        self.seconds = min(seconds, _MOST_FOR_A_PERSON) if self._was_quiet else seconds
        self._was_quiet = False
