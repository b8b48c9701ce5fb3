"""The order in which Nix goes through a set's members: that in which it first read their names.

It shows in `==`, `deepSeq` and `--strict`, through traces and through which member fails or
differs first. Sets here have an order of their own, so the evaluator notes the names of each source
that it loads, and of each set whose names are computed. They are ranked only when that is needed.
"""

from __future__ import annotations

from nixpoly.runtime.target.jit import out_of_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Sequence

# Nix reads these before any source: its own, its builtins, and those that define `derivation`.
_OWN = (
    "outPath drvPath type meta name value system __overrides outputs outputName __ignoreNulls "
    "file line column __functor __toString right wrong __structuredAttrs __json allowedReferences "
    "allowedRequisites disallowedReferences disallowedRequisites maxSize maxClosureSize builder "
    "args __contentAddressed __impure outputHash outputHashAlgo outputHashMode "
    "recurseForDerivations description self  startSet operator key path prefix outputSpecified "
    "requiredSystemFeatures __sub __lessThan __mul __div or __findFile __nixPath body "
)
_BUILTINS = (
    "builtins true false null __currentTime __currentSystem __nixVersion __storeDir __langVersion "
    "__traceVerbose __nixPath scopedImport import __typeOf isNull __isFunction __isInt __isFloat "
    "__isString __isBool __isPath __genericClosure break abort throw __addErrorContext __ceil "
    "__floor __tryEval __getEnv __seq __deepSeq __trace __warn derivationStrict placeholder "
    "__toPath __storePath __pathExists baseNameOf dirOf __readFile __findFile __hashFile "
    "__readFileType __readDir __toXML __toJSON __fromJSON __toFile __filterSource __path "
    "__attrNames __attrValues __getAttr __unsafeGetAttrPos __hasAttr __isAttrs removeAttrs "
    "__listToAttrs __intersectAttrs __catAttrs __functionArgs __mapAttrs __zipAttrsWith __isList "
    "__elemAt __head __tail map __filter __elem __concatLists __length __foldl' __any __all "
    "__genList __sort __partition __groupBy __concatMap __add __sub __mul __div __bitAnd __bitOr "
    "__bitXor __lessThan toString __substring __stringLength __hashString __convertHash __match "
    "__split __concatStringsSep __replaceStrings __parseDrvName __compareVersions __splitVersion "
    "__unsafeDiscardStringContext __hasContext __unsafeDiscardOutputDependency "
    "__addDrvOutputDependencies __getContext __appendContext fetchMercurial fetchFinalTree "
    "__fetchurl fetchTarball fetchGit fromTOML derivation "
)
_OF_DERIVATION = "strict drvAttrs commonAttrs outputsList x outputToAttrListElement"

_MOST_WAITING = 200_000
_MOST_NAMES = 500_000  # A host may bring new names for ever. Later ones go in byte order.


class NameOrder:
    def __init__(self) -> None:
        self._ranks: dict[str, int] = {}
        self._waiting: list[Sequence[str]] = []
        self._size = 0

    def note(self, names: Sequence[str]) -> None:
        """Record that names have been read. One string holds many, separated by NULs."""
        self._waiting.append(names)
        self._size += len(names)
        if self._size > _MOST_WAITING:
            out_of_line(lambda: self._rank_waiting())

    def sort(self, names: Collection[str]) -> list[str]:
        ranks = self._ranks
        try:
            return sorted(names, key=ranks.__getitem__)
        except KeyError:
            self._waiting.append(list(names))
            self._rank_waiting()
            return sorted(names, key=lambda name: (ranks.get(name, len(ranks)), name))

    def _rank_waiting(self) -> None:
        ranks = self._ranks
        names = [] if ranks else _first_names()
        for batch in self._waiting:
            names += batch.split("\0") if type(batch) is str else batch
        self._waiting, self._size = [], 0
        if len(ranks) < _MOST_NAMES:
            fresh = [name for name in dict.fromkeys(names) if name not in ranks]
            ranks.update(zip(fresh, range(len(ranks), len(ranks) + len(fresh)), strict=True))


def _first_names() -> list[str]:
    names = _OWN.rstrip().split(" ")  # One of them is empty.
    for name in _BUILTINS.split():
        names += (name, name.removeprefix("__"))
    return names + _OF_DERIVATION.split()
