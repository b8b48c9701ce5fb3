"""Runs the user's own formatter."""

from __future__ import annotations

import asyncio
import os
import tempfile
from collections.abc import Sequence
from contextlib import suppress

from nixpoly.runtime.errors import NixError, system_error
from nixpoly.runtime.text import from_bytes, printable, to_bytes

_SECONDS = 30


async def formatted(command: Sequence[str], text: str) -> str:
    """Pipe a text through a command.

    It runs in an empty folder. In the workspace, it might find a configuration that names programs.
    """
    name, pipe = printable(command[0]), asyncio.subprocess.PIPE
    with tempfile.TemporaryDirectory() as folder:
        try:
            process = await asyncio.create_subprocess_exec(
                os.path.expanduser(command[0]),
                *command[1:],
                stdin=pipe,
                stdout=pipe,
                stderr=pipe,
                cwd=folder,
            )
        except OSError as error:
            raise system_error(f"cannot run the formatter '{name}'", error) from None
        try:
            output, errors = await asyncio.wait_for(process.communicate(to_bytes(text)), _SECONDS)
        except TimeoutError:
            raise NixError(f"the formatter '{name}' did not end within {_SECONDS} s") from None
        finally:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()
    if process.returncode:
        raise NixError(f"the formatter '{name}' failed: {from_bytes(errors[:2000]).strip(' ')}")
    if not output and text.strip(" \t\r\n"):
        raise NixError(f"the formatter '{name}' printed nothing; it must write to standard output")
    return from_bytes(output)
