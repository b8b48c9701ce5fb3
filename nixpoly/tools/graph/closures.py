"""The closures of store objects, and the chains by which one depends on another."""

from __future__ import annotations

from collections import deque

from nixpoly.runtime.limits.alarms import alarms, poll

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from nixpoly.store.store import Store


class Graph:
    """All that some paths refer to, directly or not. `references` are sorted, as in Nix."""

    def __init__(self, store: Store, roots: Iterable[str]) -> None:
        self.references: dict[str, list[str]] = {}
        pending = list(roots)
        while pending:
            if alarms:
                poll()
            if (path := pending.pop()) not in self.references:
                self.references[path] = sorted(store.references(path))
                pending += self.references[path]

    def in_order(self, paths: Iterable[str]) -> list[str]:
        """Put each path after those that it refers to, in the order of Nix's own search."""
        unseen, found = set(paths), []
        stack: list[tuple[str | None, Iterator[str]]] = [(None, iter(sorted(unseen)))]
        while stack:
            path, rest = stack[-1]
            if (child := next((each for each in rest if each in unseen), None)) is not None:
                unseen.remove(child)
                stack.append((child, iter(self.references[child])))
            else:
                stack.pop()
                found += [path] if path else []
        return found

    def closure_sums(self, sizes: dict[str, int]) -> dict[str, int]:
        """Return the total size of each path's closure. A closure is a number with a bit a path."""
        order = self.in_order(self.references)
        closures: dict[str, int] = {}
        for index, path in enumerate(order):
            closures[path] = 1 << index
            for reference in self.references[path]:
                closures[path] |= closures.get(reference, 0)
        digits = range(max(sizes.values(), default=0).bit_length())
        having = [sum(1 << n for n, it in enumerate(order) if sizes[it] >> d & 1) for d in digits]
        return {
            path: sum((closure & having[digit]).bit_count() << digit for digit in digits)
            for path, closure in closures.items()
        }

    def distances_to(self, target: str) -> dict[str, int]:
        """Return the length of the shortest chain from each path that depends on `target`."""
        users: dict[str, list[str]] = {path: [] for path in self.references}
        for path, references in self.references.items():
            for reference in references:
                users[reference].append(path)
        distances, queue = {target: 0}, deque([target])
        while queue:
            path = queue.popleft()
            for user in users[path]:
                if user not in distances:
                    distances[user] = distances[path] + 1
                    queue.append(user)
        return distances


class Edge:
    """One line of the tree of chains. A path that `is_repeated` has its branches further up.

    `are_last` tells, for each path from the top down to this one, whether it ends its group.
    """

    def __init__(self, user: str, path: str, are_last: list[bool], is_repeated: bool) -> None:
        self.user = user
        self.path = path
        self.are_last = are_last
        self.is_repeated = is_repeated


def chains(graph: Graph, top: str, target: str, *, shows_all: bool) -> list[Edge]:
    """Return the edges of a shortest chain from `top` to `target`, or of all chains."""
    distances, entered, found = graph.distances_to(target), set[str](), list[Edge]()

    def edges_of(user: str, above: list[bool]) -> list[Edge]:
        leading = [each for each in graph.references[user] if each in distances and each != user]
        leading = sorted(leading, key=distances.__getitem__)[: None if shows_all else 1]
        return [Edge(user, it, [*above, it == leading[-1]], False) for it in reversed(leading)]

    pending = edges_of(top, [])
    while pending:
        found.append(edge := pending.pop())
        edge.is_repeated = edge.path in entered
        if not edge.is_repeated:
            entered.add(edge.path)
            pending += edges_of(edge.path, edge.are_last)
    return found
