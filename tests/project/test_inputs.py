"""`make inputs`, against a local repository that stands in for GitHub."""

import os
import shutil
import subprocess

import pytest
from support import ROOT


@pytest.mark.skipif(not shutil.which("git"), reason="git is not on PATH")
def test_each_input_is_checked_out_once_at_its_commit(tmp_path):
    def git(*arguments):
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        return subprocess.check_output(["git", *identity, *arguments], cwd=remote, text=True)

    remote = tmp_path / "forge/owner/library"
    remote.mkdir(parents=True)
    git("init", "--quiet")
    for text in ("pinned", "later"):
        (remote / "file").write_text(text)
        git("add", "file")
        git("commit", "--quiet", "--message", text)
    (tmp_path / "list").write_text(f"# A comment.\nowner/library {git('rev-parse', 'HEAD~')}")
    rewrite = {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.file://{tmp_path}/forge/.insteadOf",
        "GIT_CONFIG_VALUE_0": "https://github.com/",
    }
    command = [ROOT / "scripts/fetch-inputs", tmp_path / "list", tmp_path / "inputs"]
    said = [subprocess.check_output(command, env=os.environ | rewrite) for _ in range(2)]
    assert said == [b"Fetching owner/library\n", b""]
    assert (tmp_path / "inputs/library/file").read_text() == "pinned"
