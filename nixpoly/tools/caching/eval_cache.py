"""The evaluation cache: the last answer to each question, with the record of what it rests on.

A question holds all that the host gave, the sandbox and the limits included, so an answer is only
ever given to somebody who could have computed it. It is given only after each fact of its record
has been checked again.

An answer is not kept if it used the clock, a callback, the import hook or a pipe, went on after a
failed download, or wrote a file. An entry from another build of nixpoly is never found.
"""

from __future__ import annotations

import os

from nixpoly.compiler.loading.identity import whole_installation
from nixpoly.runtime.evaluation.hooks import Hooks
from nixpoly.runtime.evaluation.observations import CLOCK, Record
from nixpoly.runtime.values import without_context
from nixpoly.system.caches.checksums import checksum_of
from nixpoly.system.caches.entries import cache_folder, entry_path, load_entry, store_entries
from nixpoly.system.platform import nix_folders
from nixpoly.tools.caching.staleness import has_changed

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from nixpoly.runtime.evaluation.state import EvalState

MAX_BYTES = 1 << 30

# A question has the host's builtins in its own terms. The others do not affect an answer.
_LEFT_OUT = ("extra_builtins", "log", "eval_cache")
_LOG = "log"


class Answer:
    """`value` is plain data. Each text that was `written` comes with the name of its writer."""

    def __init__(self, record: Record, written: list[tuple[str, str]], value: Any) -> None:
        self.record = record
        self.written = written
        self.value = value


class Question:
    """What is asked of an evaluator that has not evaluated anything yet.

    `given` is plain data, or objects that hold only that. It must say all that the settings do not.
    An answer can be kept only if it was computed under the question's `hooks`.
    """

    def __init__(self, evaluator: EvalState, given: object) -> None:
        self._evaluator = evaluator
        self._settings = evaluator.settings
        self._record = evaluator.hooks.record or Record()
        self._written: list[tuple[str, str]] = []
        self._writers: dict[str, Callable[[str], None]] = {_LOG: evaluator.log}
        self.hooks = Hooks(
            record=self._record, on_log=lambda text: self._written.append((_LOG, text))
        )
        settings = dict(sorted(self._settings.given().items()))
        settings["import_hook"] = self._settings.import_hook is not None
        folders = nix_folders.system_folder(), nix_folders.user_folder(), nix_folders.data_folder()
        try:
            machine = (whole_installation(), os.getcwd(), evaluator.system(), folders)
            kept = {name: value for name, value in settings.items() if name not in _LEFT_OUT}
            key = checksum_of((machine, _plain(kept), _plain(given))).hex()
            self._entry: str | None = entry_path(cache_folder("answers"), key)
        except OSError:
            self._entry = None

    def recording(self, name: str, write: Callable[[str], None]) -> Callable[[str], None]:
        """Return a function that calls `write`, and makes what it writes part of the answer."""
        self._writers[name] = write

        def record_and_write(text: str) -> None:
            self._written.append((name, text))
            write(text)

        return record_and_write

    def recall(self) -> Answer | None:
        """Return the answer that was kept, or None if there is none or it may be stale."""
        found = load_entry(self._entry) if self._entry else None
        if found is None:
            return None
        record = Record()
        record.facts, record.stamps, written, value = found
        return None if has_changed(record, self._settings) else Answer(record, written, value)

    def repeat(self, answer: Answer) -> None:
        """Write again what the evaluation wrote, and take over its record."""
        self._record.absorb(answer.record)
        for name, text in answer.written:
            self._writers[name](text)

    def keep(self, value: object) -> None:
        """Keep what the evaluator has computed and written, if its record can vouch for that."""
        record = self._record
        is_sound = record.is_repeatable and not record.torn and (CLOCK,) not in record.facts
        if self._entry is not None and is_sound:
            content = (record.facts, record.stamps, self._written, value)
            try:
                store_entries([(self._entry, content)], MAX_BYTES)
            except ValueError:  # `marshal` takes no string that still has its context.
                store_entries([(self._entry, _without_contexts(content, {}))], MAX_BYTES)

    def answer_by_writing(self, evaluate: Callable[[], None]) -> None:
        """Call a function whose whole result is what it writes, or else repeat that."""
        if (answer := self.recall()) is not None:
            self.repeat(answer)
        else:
            with self._evaluator.hooked(self.hooks):
                evaluate()
            self.keep(None)


def _without_contexts(data: Any, done: dict[int, object]) -> Any:
    """Copy plain data with ordinary strings. What was shared stays so."""
    if isinstance(data, str):
        return without_context(data)
    if not isinstance(data, list | tuple | dict):
        return data
    if id(data) not in done:
        if isinstance(data, dict):
            pairs = [[_without_contexts(each, done) for each in pair] for pair in data.items()]
            done[id(data)] = dict(pairs)
        else:
            done[id(data)] = type(data)([_without_contexts(item, done) for item in data])
    return done[id(data)]


def _plain(thing: Any) -> object:
    """Return data whose `repr` is the same in every process. Order is kept where it may matter."""
    if isinstance(thing, (list, tuple)):
        return [_plain(item) for item in thing]
    if isinstance(thing, dict):
        return {name: _plain(item) for name, item in thing.items()}
    if isinstance(thing, (set, frozenset)):
        return sorted(thing)
    if hasattr(thing, "__dict__"):
        return type(thing).__name__, _plain(vars(thing))
    return thing
