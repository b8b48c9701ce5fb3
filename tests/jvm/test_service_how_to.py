"""docs/how-to/java-service.md does what it says, on the shared build of the example."""

import re
import shlex
import subprocess
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener
from xml.etree import ElementTree

from manual import blocks_in, commands_in, page
from shop import JAVA, NIX, REPORT, maven, replace
from support import ROOT

PAGE = page("how-to/java-service")


def body_of(url):
    try:
        response = build_opener(ProxyHandler({})).open(url, timeout=120)
    except HTTPError as refusal:
        response = refusal
    with response:
        return response.read().decode()


def test_the_code_is_the_examples():
    for language in ("nix", "java"):
        files = (ROOT / "examples/maven/src/main").rglob(f"*.{language}")
        code = " ".join(word for file in files for word in file.read_text().split())
        excerpts = [part for block in blocks_in(PAGE, language) for part in block.split("\n\n")]
        assert excerpts
        for excerpt in excerpts:
            assert " ".join(excerpt.split()) in code


def test_the_service_answers_as_shown(built):
    arguments = shlex.split(re.search(r"^java (.*)", PAGE, re.MULTILINE)[1])
    command = [JAVA, "-Dport=0", *arguments]  # The page's port may be taken.
    requests = commands_in(PAGE)
    assert requests
    with subprocess.Popen(command, cwd=built, stdout=subprocess.PIPE, text=True) as service:
        try:
            address = service.stdout.readline().strip()
            assert address.startswith("http://127.0.0.1:")
            for line, expected in requests:
                path = re.fullmatch(r"curl 'http://127\.0\.0\.1:8080(/.*)'", line)[1]
                assert body_of(address + path) == expected
        finally:
            service.kill()


def test_a_failing_test_fails_the_build(project):
    edit = re.search(r"In `(\S+)`, change `(.*?)` to `(.*?)`, and run\s`mvn (\S+)`", PAGE)
    file, old, new, goal = edit.groups()
    replace(project / NIX / file, old, new)
    log = maven(project, goal, status=1)
    assert "Tests run: 3, Failures: 1, Errors: 0, Skipped: 0" in log
    [shown] = blocks_in(PAGE, "text")
    assert shown in log
    assert ElementTree.parse(project / REPORT).getroot().get("failures") == "1"
