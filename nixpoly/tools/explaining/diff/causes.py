"""Says which edits have caused the changes of one host.

Where no value can show an edit, as for an overlay or `flake.lock`, its own lines are shown, and it
is taken for a cause of any host that differs. A note names the edits to which no change could be
traced.
"""

from __future__ import annotations

from copy import copy

from nixpoly.modules.snapshots import ABSENT
from nixpoly.tools.explaining.diff.changes import Change, Edit
from nixpoly.tools.explaining.diff.defined import Defined
from nixpoly.tools.explaining.diff.sides import ChangedFile
from nixpoly.tools.explaining.diff.sources import Sources
from nixpoly.tools.explaining.diff.tracing import Tracer, gives_arguments

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.tools.explaining.diff.changes import Steps


class Causes:
    def __init__(self, sources: Sources, defined: Sequence[Defined]) -> None:
        self._sources = sources
        self._defined = defined
        self._tracer = Tracer(sources, defined)

    def edited_among(self, paths: Sequence[Steps]) -> list[Steps]:
        return [path for path in dict.fromkeys(paths) if self._tracer.direct_edits(path)]

    def explain(
        self,
        changes: Sequence[tuple[Change, list[ChangedFile]]],
        opaque: Sequence[Steps],
        needs_cause: bool,
    ) -> tuple[list[Change], list[Edit]]:
        """Return each change once for every edit that has made it, and the edits that are left.

        A change comes with the changed files that its value names. `opaque` has the paths of
        values that cannot be compared, such as overlays. With `needs_cause`, any edit
        is taken for a cause if no better one is found.
        """
        tracer = self._tracer
        has_product = any(each.product_path for each in self._defined)
        direct, indirect, effects = [], [], []
        for change, files in changes:
            path = tuple(change.path)
            edits = [] if change.is_minor else tracer.direct_edits(path)
            if files and tracer.is_defined(path):
                edits = list(dict.fromkeys([*edits, *self._sources.edits_in(files)]))
            if edits:
                direct += self._made_by(change, edits)
            elif not change.is_minor and (edits := tracer.indirect_edits(path)):
                indirect += self._made_by(change, edits)
            else:
                is_echo = has_product and (
                    not tracer.is_defined(path) or path[-1:] == ("assertions",)
                )
                change.is_minor |= is_echo or change.is_only_of_hashes()
                effects.append(change)
        direct.sort(key=lambda change: not tracer.is_defined(tuple(change.path)))
        known = {change.edit for change in (*direct, *indirect)}
        others = {edit: list(path) for path in opaque for edit in tracer.direct_edits(path)}
        likely = [*tracer.choices(), *([] if known else self._beside_faults())]
        loose = [edit for edit in tracer.loose_edits() if edit not in known]
        if needs_cause and not (known or others or likely):
            likely = loose or tracer.all_edits()
        others |= {edit: [edit.name] for edit in likely if edit not in others}
        unmeasured = [self._of_source(it, path) for it, path in others.items() if it not in known]
        made = sorted([*direct, *indirect], key=lambda change: gives_arguments(change.path))
        return [*made, *unmeasured, *effects], loose

    def of_sources(self) -> list[Change]:
        """Return every edit that may concern a host, for one whose values cannot show any."""
        has_modules = all(each.system is not None for each in self._defined)
        edits = self._tracer.possible_edits(has_modules)
        return [self._of_source(edit, [edit.name]) for edit in edits]

    def _beside_faults(self) -> list[Edit]:
        """Return the edits in the files where errors are, if only one side has any."""
        failing = [side for side, each in enumerate(self._defined) if each.faults]
        return [
            edit
            for side in failing * (len(failing) == 1)
            for fault in self._defined[side].faults
            for place in fault.places
            if place.position is not None
            for edit in self._tracer.edits_in(side, place.position.source)
        ]

    def _of_source(self, edit: Edit, path: list[str]) -> Change:
        """Make a change of the edited lines themselves, where no value can show the edit."""
        change = Change(path, edit.before or ABSENT, edit.after or ABSENT)
        change.edit, change.details = edit, {"isSource": True, **edit.place()}
        return change

    def _made_by(self, change: Change, edits: Sequence[Edit]) -> list[Change]:
        found = []
        for edit in edits:
            found.append(twin := copy(change))
            place = self._tracer.own_place(tuple(change.path), edit)
            twin.edit, twin.details = edit, {**change.details, **(place or edit.place())}
        return found
