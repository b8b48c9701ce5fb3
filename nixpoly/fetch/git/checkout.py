"""Git inputs: a commit of any repository, or the tracked files of a local working tree.

A commit's files are packed into the cache once, so a pinned one later needs neither the
repository nor `git`. Submodules are fetched as inputs of their own, and so pass the policy too.
"""

from __future__ import annotations

from nixpoly.fetch.git import lfs, trees
from nixpoly.fetch.git.remotes import Mirror, find_commit, missing_revision, open_local
from nixpoly.fetch.inputs import NULL_REV, checked
from nixpoly.fetch.urls import Url, parse_git_url, parse_url
from nixpoly.files import disk
from nixpoly.files.trees import map_leaves, place
from nixpoly.runtime.diagnostics.warnings import warn
from nixpoly.runtime.errors import EvalError
from nixpoly.store.hashes import Hash, parse_hash

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.cache import Record
    from nixpoly.fetch.downloads import Downloads
    from nixpoly.fetch.git.program import Git
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.trees import Node

_UNSUPPORTED = ("verifyCommit", "publicKey", "publicKeys")


class Checkout:
    """Construction asks the policy. `fetch` then completes `locked`, and may set `nar`."""

    def __init__(self, attrs: Input, downloads: Downloads) -> None:
        self.locked = dict(attrs)
        self.nar: Hash | None = None
        self._downloads = downloads
        self._shallow = attrs.get("shallow", False)
        self._submodules = attrs.get("submodules", False)
        self._export_ignore = attrs.get("exportIgnore", False)
        self._lfs = attrs.get("lfs", False)
        self._url = url = parse_url(attrs["url"])
        url.query.pop("dir", None)
        url.query.pop("narHash", None)
        self.work_tree: str | None = None  # Set if the files are those of a working tree.
        self._path: str | None = None
        self._git: Git | None = None
        if url.scheme == "file":
            url.query.clear()
            if downloads.policy.closed:  # Even a folder that it may read is no reason to run Git.
                downloads.policy.check_url(str(url))
            self._path = downloads.policy.local_source(url.path)
        else:
            downloads.policy.check_url(str(url))

    def fetch(self) -> Node:
        for name in _UNSUPPORTED:
            if self.locked.get(name):
                raise EvalError(f"nixpoly does not support the Git input attribute '{name}'")
        if self._submodules and self._export_ignore:
            raise EvalError("exportIgnore and submodules are not supported together yet")
        if "rev" in self.locked:
            return self._commit(self.locked["rev"])
        ref = self.locked.get("ref")
        all_refs = self.locked.get("allRefs", False)
        if self._path is None:
            rev, self.locked["ref"] = self._mirror().tip(ref, all_refs)
            return self._commit(rev)
        git = self._git = open_local(self._path, self._downloads)
        if ref is None and git.work_tree is not None:
            return self._working_tree(git, git.work_tree)
        names = [ref] if ref else [git.line("symbolic-ref", "HEAD") or "HEAD", "master"]
        # Nix fetches from a bare repository as from a remote one, where a branch beats a tag.
        prefixes = ("",) if git.work_tree or all_refs else ("refs/heads/", "")
        for name in names:
            for prefix in prefixes:
                if found := find_commit(git, prefix + name):
                    self.locked["ref"] = name
                    return self._commit(found)
        raise EvalError(f"cannot find Git reference '{ref or 'HEAD'}' in '{self._path}'")

    def expand(self, abbreviation: str) -> str:
        """Return the whole hash of a commit. A server can be asked only for all that it has."""
        rev = find_commit(self._repository(abbreviation), abbreviation)
        if rev is None:
            raise missing_revision(abbreviation, None, self._path or str(self._url))
        return rev

    def pin_now(self) -> Input:
        """Return the `rev` that a remote `ref` is at now, whatever the cache has noted of it."""
        return {} if self._path else {"rev": self._mirror().current_tip(self.locked["ref"])}

    def _mirror(self) -> Mirror:
        return Mirror(self._url, self._shallow, self._downloads)

    @property
    def counts_revisions(self) -> bool:
        return "rev" in self.locked and not self._shallow

    def late_attributes(self) -> Input:
        """What a lock file says of a commit, beyond what `fetch` had to find out."""
        late: Input = {"revCount": self.count_revisions()} if self.counts_revisions else {}
        if "ref" not in self.locked and self.work_tree is None:
            late["ref"] = self._default_ref()
        return late

    def changes_hash(self) -> str | None:
        """Nix's digest of what is dirty. It has none before a first commit, or with submodules."""
        git = self._git
        if git is None or "dirtyRev" not in self.locked or disk.kind(f"{self._path}/.gitmodules"):
            return None
        return trees.changes_hash(git)

    def _default_ref(self) -> str:
        if self._path is None:
            return self._mirror().default_ref()
        return self._repository(self.locked["rev"]).line("symbolic-ref", "HEAD") or "HEAD"

    def count_revisions(self) -> int:
        """This walks the whole history, so for a working tree it waits until somebody asks."""
        rev = self.locked["rev"]
        if rev == NULL_REV:
            return 0
        key = ("git-count", str(self._url), rev)
        record = self._downloads.cache.record(key)
        if record is None:
            git = self._repository(rev)
            if git.line("rev-parse", "--is-shallow-repository") == "true":
                raise EvalError(
                    f"'{self._path or self._url}' is a shallow Git repository, "
                    "so 'revCount' is not available"
                )
            count = int(git.text("rev-list", "--count", rev, "--"))
            record = self._downloads.cache.note(key, {"count": count})
        return int(record["count"])

    def _repository(self, rev: str) -> Git:
        if self._git is None and self._path is not None:
            self._git = open_local(self._path, self._downloads)
        elif self._git is None:
            mirror = self._mirror()
            mirror.obtain(rev, self.locked.get("ref"), self.locked.get("allRefs", False))
            self._git = mirror.git
        return self._git

    def _commit(self, rev: str) -> Node:
        self.locked["rev"] = rev
        cache = self._downloads.cache
        key = ("git-commit", str(self._url), rev, self._export_ignore, self._lfs)
        record = cache.record(key)
        if record is None or cache.tree(parse_hash(record["hash"])) is None:
            record = cache.note(key, self._pack(rev))
        self.locked.setdefault("lastModified", record["lastModified"])
        self.nar = parse_hash(record["hash"])
        tree = cache.tree(self.nar)
        assert isinstance(tree, dict)
        if self._submodules and record["submodules"]:
            self.nar, tree = None, map_leaves(tree, lambda leaf: leaf)
            for path, url, commit in record["submodules"]:
                attrs = {"url": _submodule_url(record["origin"], url), "rev": commit}
                place(
                    tree,
                    path,
                    self._submodule({**attrs, "allRefs": True, "lfs": self._lfs}).fetch(),
                )
        return tree

    def _pack(self, rev: str) -> Record:
        git = self._repository(rev)
        if find_commit(git, rev) is None:
            raise missing_revision(rev, self.locked.get("ref"), self._path or str(self._url))
        entries = trees.commit_entries(git, rev)
        dropped = trees.export_ignored(git, rev, entries) if self._export_ignore else set()
        filters = trees.attribute(git, rev, entries, "filter") if self._lfs else {}
        entries = [entry for entry in entries if entry.path not in dropped]
        if large := [e for e in entries if e.is_file and filters.get(e.path) == "lfs"]:
            self._smudge(git, large)
        nar, _ = git.cache.add_tree(lambda pack: trees.pack_commit(git, entries, pack))
        submodules = [] if self._export_ignore else trees.commit_submodules(git, entries)
        if self.counts_revisions and git.line("rev-parse", "--is-shallow-repository") == "false":
            self.count_revisions()  # While the repository is at hand.
        origin = submodules and git.work_tree and git.line("config", "remote.origin.url")
        return {
            "hash": nar.sri,
            "lastModified": trees.commit_time(git, rev),
            "origin": origin or str(self._url),
            "submodules": submodules,
        }

    def _smudge(self, git: Git, entries: list[trees.Entry]) -> None:
        """Give entries the content that they point to."""
        small = [entry for entry in entries if entry.size <= lfs.MAX_POINTER_BYTES]
        contents = zip(small, trees.small_contents(git, small), strict=True)
        pointers = {entry: found for entry, text in contents if (found := lfs.parse_pointer(text))}
        missing = [each for each in pointers.values() if not lfs.cached(each, self._downloads)]
        if missing:
            self._lfs_server(git).fetch(missing)
        for entry in entries:
            if entry in pointers:
                entry.content = lfs.cached(pointers[entry], self._downloads)
            else:
                fault = "invalid" if entry.size <= lfs.MAX_POINTER_BYTES else "too large"
                warn(
                    f"encountered file '/{entry.path}' that should have been a git-lfs pointer, "
                    f"but is {fault}"
                )

    def _lfs_server(self, git: Git) -> lfs.Server:
        if self._path is None:
            is_web = self._url.scheme in ("http", "https")
            return lfs.Server(lfs.endpoint_of(str(self._url)), self._downloads, is_web)
        remote = git.line("config", "remote.origin.url") or self._path
        endpoint = git.line("config", "lfs.url") or lfs.endpoint_of(remote)
        return lfs.Server(endpoint, self._downloads, False)

    def _submodule(self, attrs: Input) -> Checkout:
        return Checkout(checked({"type": "git", "submodules": True, **attrs}), self._downloads)

    def _working_tree(self, git: Git, work_tree: str) -> Node:
        self.work_tree = work_tree
        entries = trees.index_entries(git)
        dropped = trees.export_ignored(git, None, entries) if self._export_ignore else set()
        tree, submodules = trees.working_files(work_tree, entries, dropped)
        dirty = bool(trees.changed_paths(git)) or trees.lacks_files(tree, entries, dropped)
        for entry in trees.declared_submodules(git, submodules) if self._submodules else ():
            path = f"{work_tree}/{entry.path}"
            if not disk.kind(f"{path}/.git"):
                raise EvalError(
                    f"the submodule '{path}' is not checked out; "
                    "run 'git submodule update --init --recursive', or give a 'rev'"
                )
            submodule = self._submodule({"url": path})
            place(tree, entry.path, submodule.fetch())
            dirty = dirty or "rev" not in submodule.locked
        head = find_commit(git, "HEAD")
        self.locked["lastModified"] = trees.commit_time(git, head) if head else 0
        if not dirty:
            self.locked["rev"] = head or NULL_REV
            if branch := git.line("symbolic-ref", "HEAD"):
                self.locked["ref"] = branch
            return tree
        if not self._downloads.settings.allow_dirty:
            raise EvalError(f"Git tree '{work_tree}' is dirty")
        if self._downloads.settings.warn_dirty:
            warn(f"Git tree '{work_tree}' is dirty")
        if head:
            self.locked.update(dirtyRev=f"{head}-dirty", dirtyShortRev=f"{head[:7]}-dirty")
        return tree


def _submodule_url(origin: str, url: str) -> str:
    """A URL that starts with `./` or `../` is relative to that of the repository, as a folder."""
    if not url.startswith(("./", "../")):
        return url
    base = parse_git_url(origin)
    names = [name for name in base.segments if name]
    for name in url.split("/"):
        if name == "..":
            del names[-1:]
        elif name and name != ".":
            names.append(name)
    return str(Url(base.scheme, base.authority, ["", *names]))
