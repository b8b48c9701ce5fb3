"""The sandbox of a polyglot context, whose permissions are independent of each other."""

from __future__ import annotations

from nixpoly.files.policy import Policy, read_variable
from nixpoly.runtime.errors import AccessError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from nixpoly.runtime.settings import Settings


class ContextPolicy(Policy):
    """It is `closed` if the context has no access to files."""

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
