"""`--dap` with a client that misbehaves. `node/dap.test.js` has one that does not."""

import json
import re

import pytest
from command import nixpoly_process


def framed(body):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    return b"Content-Length: %d\r\n\r\n%s" % (len(data), data)


def request(command, **arguments):
    return framed({"seq": 7, "type": "request", "command": command, "arguments": arguments})


def replies(data):
    outcome = nixpoly_process("--dap", stdin=data)
    assert (outcome.status, outcome.err) == (0, "")
    bodies = [
        json.loads(each) for each in re.split(r"Content-Length: \d+\r\n\r\n", outcome.out)[1:]
    ]
    assert "a bug in nixpoly" not in outcome.out
    return [body for body in bodies if body["type"] == "response"]


@pytest.mark.parametrize(
    "bad",
    [
        framed(b"{no"),
        framed(b"\xff"),
        framed(b""),
        framed(b"[" * 200_000),
        framed([]),
        framed({"seq": "x", "command": 1}),
        framed({"command": "launch", "arguments": 1}),
        b"nonsense\r\n",
        b"Content-Type: x\r\n\r\n",
        b"Content-Length: -1\r\n\r\n{}",
        b"Content-Length: 99999999999\r\n\r\n",
        b"Content-Length: 2\r\n\r\n{}, and more",
        request("nonsense"),
        request("launch"),
        request("launch", program="/missing.nix"),
        request("launch", args=["--nonsense"]),
        request("launch", args=[1]),
        request("variables", variablesReference=1),
        request("setBreakpoints", source={"path": "\0"}, breakpoints=[1]),
        request("setBreakpoints", source={"path": "/missing.nix"}, breakpoints=[{"line": "1"}]),
    ],
    ids=lambda data: repr(data[-40:]),
)
def test_a_malformed_message_gets_an_error_and_the_next_an_answer(bad):
    *errors, last = replies(bad + request("threads"))
    assert {(each["success"], bool(each["message"])) for each in errors} == {(False, True)}
    for each in errors:
        shown = each["body"]["error"]
        assert shown["format"].format(**shown.get("variables", {})) == each["message"]
    assert (last["success"], last["request_seq"]) == (True, 7)


def test_the_adapter_ends_with_its_input():
    endless = "let f = n: if n == 0 then 0 else f (n - 1) + f (n - 1); in f 99"
    found = replies(request("launch", args=["-E", endless]) + request("configurationDone"))
    assert [each["success"] for each in found] == [True, True]


def test_a_response_that_has_nothing_to_say_has_no_body():
    [reply] = replies(request("configurationDone"))
    assert reply["success"] and "body" not in reply
