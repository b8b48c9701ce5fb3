"""Git LFS, against a batch API on loopback."""

import hashlib
import json

import pytest
from sources import value
from support import failure

from nixpoly.fetch.git.lfs import endpoint_of

CONTENT = b"large"
DIGEST = hashlib.sha256(CONTENT).hexdigest()
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{DIGEST}\nsize {len(CONTENT)}\n"
FILES = {".gitattributes": "*.bin filter=lfs\n", "a.bin": POINTER, "d/b.bin": POINTER}


@pytest.fixture
def remote(server, repository):
    """The URL of a repository whose server has the object, for those who show its token."""
    repository("r.git", {**FILES, "plain": POINTER, "not-a-pointer.bin": "text"})

    def batch(request):
        asked = json.loads(request.rfile.read(int(request.headers["Content-Length"])))
        action = {"href": f"{server.url}/object", "header": {"Authorization": "token"}}
        objects = [{**each, "actions": {"download": action}} for each in asked["objects"]]
        request.reply(200, json.dumps({"objects": objects}).encode())

    server.serve("/git/r.git/info/lfs/objects/batch", batch)
    server.serve(
        "/object", lambda r: r.reply(200 if r.headers["Authorization"] == "token" else 401, CONTENT)
    )
    return f"{server.url}/git/r.git"


def contents(url, more="lfs = true;"):
    return f"""let tree = fetchGit {{ url = "{url}"; {more} }}; in
      map (name: builtins.readFile "${{tree}}/${{name}}")
        [ "a.bin" "d/b.bin" "plain" "not-a-pointer.bin" ]"""


def test_pointers_are_replaced_only_when_asked(remote, server):
    assert value(contents(remote, "")) == [POINTER, POINTER, POINTER, "text"]
    said = []
    assert value(contents(remote), log=said.append) == ["large", "large", POINTER, "text"]
    assert len(said) == 1 and "'/not-a-pointer.bin'" in said[0]
    assert server.requests.count("/object") == 1
    assert value(contents(remote), offline=True)[0] == "large"


def test_a_local_clone_asks_its_origin(remote, repository):
    clone = repository("clone", {**FILES, "plain": "", "not-a-pointer.bin": POINTER})
    expr = contents(clone.path, 'lfs = true; ref = "main";')
    assert "has no Git LFS server" in failure(expr).message
    clone.git("remote", "add", "origin", remote)
    assert value(expr)[0] == "large"


def test_the_server_cannot_lie_or_lead_out_of_the_sandbox(remote, server):
    assert failure(contents(remote), trusted=False, allowed_uris=[remote]).kind == "access"
    assert "/object" not in server.requests
    server.serve("/object", b"other")
    assert "hash mismatch" in failure(contents(remote)).message
    lacking = {"objects": [{"oid": DIGEST, "error": {"message": "gone"}}]}
    for answer, message in ((lacking, "gone"), ({"objects": []}, "unexpected response")):
        server.serve("/git/r.git/info/lfs/objects/batch", json.dumps(answer).encode())
        assert message in failure(contents(remote)).message


@pytest.mark.parametrize(
    "url", ["https://h.test/o/r/", "git@h.test:o/r.git", "ssh://h.test:22/o/r"]
)
def test_where_the_server_is(url):
    assert endpoint_of(url) == "https://h.test/o/r.git/info/lfs"
