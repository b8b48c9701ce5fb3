import os

import pytest

import nixpoly


class Edited:
    """A project with an incremental evaluator. Each answer is compared with a new evaluator's."""

    def __init__(self, folder):
        self.folder = folder
        self.options = {"trusted": True, "flake_registry": "", "substituters": []}
        self.log = []
        self.nix = nixpoly.Evaluator(incremental=True, on_trace=self.log.append, **self.options)
        self.question = lambda nix: nix.eval_file(folder)

    def write(self, **files):
        """An underscore in a name stands for a dot."""
        for name, text in files.items():
            (self.folder / name.replace("_", ".")).write_text(text)

    def replace(self, name, old, new):
        text = (self.folder / name).read_text()
        assert old in text
        (self.folder / name).write_text(text.replace(old, new))

    def _outcome(self, nix):
        try:
            return nixpoly.to_python(self.question(nix))
        except nixpoly.NixError as error:
            return error.kind, error.message, os.path.basename(error.file), error.line, error.column

    def ask(self):
        """Refresh, and return the answer with the traces that it took."""
        self.log.clear()
        self.nix.refresh()
        answer = self._outcome(self.nix)
        assert answer == self._outcome(nixpoly.Evaluator(on_trace=lambda _: None, **self.options))
        return answer, [it.removeprefix("trace: ") for it in self.log if it.startswith("trace")]


@pytest.fixture
def project(tmp_path):
    folder = tmp_path.resolve() / "project"
    folder.mkdir()
    return Edited(folder)
