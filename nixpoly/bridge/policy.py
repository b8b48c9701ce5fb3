"""The sandboxes under Java: that of a polyglot context, and that of one script."""

from __future__ import annotations

from nixpoly.bridge.resource_trees import CLASS_PATH, CLASS_PATH_LABEL
from nixpoly.files.policy import Policy, is_within, read_variable
from nixpoly.runtime.errors import AccessError
from nixpoly.system.platform.native import shown_path

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.settings import Settings


class ContextPolicy(Policy):
    """A context's permissions are independent. It is `closed` if it has no access to files."""

    def __init__(self, settings: Settings, may_connect: bool) -> None:
        super().__init__(settings)
        self._may_connect = may_connect

    def allow_path(self, path: str) -> None:
        if not self.closed:
            super().allow_path(path)

    def get_env(self, name: str) -> str:
        """`os.environ` holds only what the context may see."""
        if self.pure or self.restricted or "\0" in name:
            return ""
        return read_variable(name)

    def path_refusal(self, path: str) -> AccessError:
        if self.closed:
            return _refusal(f"absolute path '{path}'", "allowIO")
        return super().path_refusal(path)

    def uri_refusal(self, uri: str) -> AccessError:
        return _refusal(f"URI '{uri}'", "allowIO") if self.closed else super().uri_refusal(uri)

    def check_url(self, url: str, also: Sequence[str] = ()) -> None:
        if self.closed or not (self._may_connect or url.startswith(("file:", "/"))):
            raise _refusal(f"URI '{url}'", "allowIO, for files and sockets")
        super().check_url(url, also)


def _refusal(what: str, permission: str) -> AccessError:
    remedy = f"allow it with Context.Builder.{permission}"
    return AccessError(f"access to {what} is forbidden in this context ({remedy})")


class ScriptPolicy(Policy):
    """It opens only what it is told to `grant`. The disk and the class path are granted apart."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._resources: set[str] = set()

    def grant(self, path: str) -> None:
        if not is_within(path, {CLASS_PATH}):
            super().allow_path(path)
            return
        self._resources.add(path)
        while path := path[: path.rfind("/")]:
            self._on_the_way.add(path)

    def allow_path(self, path: str) -> None:
        """Neither the search path nor a fetcher opens anything."""

    def may_read(self, path: str) -> bool:
        return is_within(path, self._resources if is_within(path, {CLASS_PATH}) else self._roots)

    def may_see(self, path: str) -> bool:
        return path in self._on_the_way or self.may_read(path)

    def path_refusal(self, path: str) -> AccessError:
        if is_within(path, {CLASS_PATH}):
            what, remedy = f"'{CLASS_PATH_LABEL}{path[len(CLASS_PATH) + 1 :]}'", "allowClasspath"
        else:
            what, remedy = f"absolute path '{shown_path(path)}'", "allowPath"
        return AccessError(
            f"access to {what} is forbidden to this source (allow it with the builder's {remedy})"
        )

    def uri_refusal(self, uri: str) -> AccessError:
        return AccessError(
            f"access to URI '{uri}' is forbidden to this source, which may only read files "
            "(put the content in a folder, and allow that with allowPath or allowClasspath)"
        )
