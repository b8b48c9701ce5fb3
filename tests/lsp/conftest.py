import pytest_asyncio
from editor import editing


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def editor(tmp_path_factory):
    """One server for all the tests of a file, on an empty workspace."""
    async with editing(tmp_path_factory.mktemp("workspace")) as opened:
        yield opened
