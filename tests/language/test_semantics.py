"""Corner cases of the language: model-written expressions, with the results of Nix 2.26.3."""

import json

import pytest
from command import printed, refused
from support import ROOT

LINES = (ROOT / "tests/cases/semantics.jsonl").read_bytes().splitlines()
CASES = [json.loads(line) for line in LINES]


@pytest.mark.parametrize("case", CASES, ids=[case["id"] for case in CASES])
def test_case(case):
    arguments = ("--traceback", "--eval", "--strict", "-E", case["expr"])
    if "out" in case:
        assert printed(*arguments) == case["out"] + "\n"
    else:
        expected = "error:" if case.get("wording_may_differ") else case["error"]
        assert expected in refused(*arguments)
