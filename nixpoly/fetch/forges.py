"""Repositories on GitHub, GitLab and SourceHut, fetched as the archives that those serve."""

from __future__ import annotations

import re

from nixpoly.fetch.documents import MALFORMED, parse_document
from nixpoly.fetch.downloads import Downloads
from nixpoly.fetch.inputs import REV, pinned_hash, to_url
from nixpoly.fetch.requests import Request
from nixpoly.fetch.urls import encode
from nixpoly.runtime.errors import EvalError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.fetch.inputs import Input
    from nixpoly.files.trees import Node
    from nixpoly.store.hashes import Hash

_HEADER_NAME = re.compile(r"[-\w]+", re.ASCII)
_HOSTS = {"github": "github.com", "gitlab": "gitlab.com", "sourcehut": "git.sr.ht"}


class Forge:
    def __init__(self, attrs: Input, downloads: Downloads) -> None:
        self._attrs = attrs
        self._downloads = downloads
        self._kind = attrs["type"]
        self._host = host = attrs.get("host", _HOSTS[self._kind])
        # A GitLab subgroup is written with an escaped slash, which must stay one.
        self._owner, self._repo = encode(attrs["owner"], "%"), encode(attrs["repo"], "%")
        self._secrets = self._token_header()
        # Allowing the reference allows the public service. Another host is a URL like any other.
        subdomains = ("", "api.", "codeload.") if self._kind == "github" else ("",)
        public = host == _HOSTS[self._kind]
        self._also = [f"https://{name}{host}/" for name in subdomains if public]

    def check(self) -> None:
        self._downloads.policy.check_url(str(to_url(self._attrs)))

    def fetch(self) -> tuple[Hash, Node, Input]:
        rev = self._attrs.get("rev") or self._find_rev(self._attrs.get("ref", "HEAD"))
        request = self._request(self._archive_url(rev))
        request.pinned, request.immutable = pinned_hash(self._attrs), True
        nar, tree, record = self._downloads.archive(request)
        locked = {name: value for name, value in self._attrs.items() if name != "ref"}
        return nar, tree, {**locked, "rev": rev, "lastModified": record["lastModified"]}

    def _request(self, url: str) -> Request:
        return Request(url, secrets=self._secrets, also=self._also)

    def _token_header(self) -> dict[str, str]:
        place = f"{self._host}/{self._owner}/{self._repo}/"
        tokens = dict(entry.partition("=")[::2] for entry in self._downloads.settings.access_tokens)
        scopes = [scope for scope in tokens if place.startswith(scope + "/")]
        if not scopes:
            return {}
        token = tokens[max(scopes, key=len)]
        kind, colon, secret = token.partition(":")
        if self._kind == "gitlab" and colon and kind != "OAuth2" and _HEADER_NAME.fullmatch(kind):
            return {"Private-Token" if kind == "PAT" else kind: secret}  # Such as `JOB-TOKEN`.
        word = "token" if self._kind == "github" else "Bearer"
        return {"Authorization": f"{word} {token.removeprefix('OAuth2:')}"}

    def _api(self) -> str:
        host, owner, repo = self._host, self._owner, self._repo
        if self._kind == "gitlab":
            return f"https://{host}/api/v4/projects/{owner}%2F{repo}/repository"
        if self._kind == "sourcehut":
            return f"https://{host}/{owner}/{repo}"
        base = f"api.{host}" if host == _HOSTS["github"] else f"{host}/api/v3"
        return f"https://{base}/repos/{owner}/{repo}"

    def _archive_url(self, rev: str) -> str:
        if self._kind == "gitlab":
            return f"{self._api()}/archive.tar.gz?sha={rev}"
        if self._kind == "github" and (self._secrets or self._host != _HOSTS["github"]):
            return f"{self._api()}/tarball/{rev}"
        return f"https://{self._host}/{self._owner}/{self._repo}/archive/{rev}.tar.gz"

    def _text(self, url: str) -> str:
        return self._downloads.text(self._request(url))

    def _find_rev(self, ref: str) -> str:
        try:
            if self._kind == "sourcehut":
                rev = self._listed_rev(ref)
            elif self._kind == "github":
                url = f"{self._api()}/commits/{encode(ref, '/')}"
                rev = parse_document(self._text(url), url)["sha"]
            else:
                url = f"{self._api()}/commits?ref_name={encode(ref, '/')}"
                rev = parse_document(self._text(url), url)[0]["id"]
            if REV.fullmatch(rev):
                return rev.lower()
        except MALFORMED:
            pass
        raise EvalError(f"in '{to_url(self._attrs)}', couldn't find ref '{ref}'")

    def _listed_rev(self, ref: str) -> str:
        names = [f"refs/heads/{ref}", f"refs/tags/{ref}"]
        if ref == "HEAD":
            names = [self._text(f"{self._api()}/HEAD").removeprefix("ref:").strip(" \t\r\n")]
        lines = [
            line.partition("\t") for line in self._text(f"{self._api()}/info/refs").split("\n")
        ]
        return next((rev for rev, _, name in lines if name in names), "")
