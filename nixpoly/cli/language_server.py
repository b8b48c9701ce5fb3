"""`--lsp`: starts the language server, if its libraries are installed."""

from __future__ import annotations

import os
import sys
from importlib.util import find_spec

from nixpoly.runtime.errors import NixError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from nixpoly.runtime.settings import Settings


def run_language_server(settings: Settings) -> None:
    # `python -m` looks for modules in the working folder, which may be a stranger's.
    own = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    sys.path[:] = [
        each for each in sys.path if os.path.abspath(each) != os.getcwd() or os.getcwd() == own
    ]
    if find_spec("pygls") is None:
        raise NixError(
            "the language server needs pygls; install it with: pip install 'nixpoly[lsp]'"
        )
    from nixpoly.cli.lsp.main import serve

    serve(settings)
