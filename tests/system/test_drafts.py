"""A write that fails leaves no draft behind."""

import errno
import os

import pytest
from command import printed, refused

from nixpoly.fetch.cache import Cache
from nixpoly.runtime.positions import FetchedSource, Position
from nixpoly.system.caches.entries import entry_path, store_entries
from nixpoly.system.drafts import Draft
from nixpoly.tools.editing.evaluation.places import place_at


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A folder with the caches in it, on a disk that is too full to finish any draft."""

    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setenv("NIXPOLY_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(os, "replace", refuse)
    return tmp_path


def files_in(folder):
    return [path for path in folder.rglob("*") if not path.is_dir()]


def test_an_interrupted_folder_is_removed(tmp_path):
    with pytest.raises(KeyboardInterrupt), Draft(str(tmp_path)) as draft:
        os.makedirs(os.path.join(draft, "inner"))
        raise KeyboardInterrupt
    assert list(tmp_path.iterdir()) == []


def test_a_link_is_removed_and_not_followed(tmp_path):
    (tmp_path / "kept").write_text("")
    with Draft(str(tmp_path)) as draft:
        os.symlink(tmp_path, draft)
    assert list(tmp_path.iterdir()) == [tmp_path / "kept"]


def test_a_cache_entry(folder):
    store_entries([(entry_path(str(folder), "a1"), "content")], 1 << 20)
    assert list((folder / "a").iterdir()) == []


def test_the_evaluation_cache(folder):
    assert printed("--eval-cache", "-E", "1 + 1") == "2\n"
    assert (folder / "answers").is_dir()
    assert files_in(folder) == []


def test_the_download_cache(folder):
    with pytest.raises(OSError, match="No space"):
        Cache(1 << 20).note(("key",), {})
    assert files_in(folder) == []


def test_the_copy_that_an_editor_opens(folder):
    source = FetchedSource("1", "/nix/store/source/default.nix")
    source.place = "a fetched file"
    assert place_at(Position(source, 0)) is None
    assert (folder / "sources/source").is_dir()
    assert files_in(folder) == []


def test_an_output_file(folder):
    assert "No space" in refused("--output", folder / "out", "-E", "1")
    assert files_in(folder) == []
