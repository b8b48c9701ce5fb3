"""The parser and the printer. Expected trees and positions are those of C++ Nix."""

import posixpath
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, takewhile

import pytest
from antlr4 import BailErrorStrategy, CommonTokenStream, InputStream
from antlr4.error.Errors import ParseCancellationException
from antlr4.ListTokenSource import ListTokenSource
from antlr4.Token import CommonToken
from fuzz import fuzz_parser
from support import corpus, reference_nix

from nixpoly.generated.Nix import Nix
from nixpoly.generated.NixLexer import NixLexer
from nixpoly.runtime.errors import LimitError, NixError, ParseError
from nixpoly.runtime.limits.sizes import MAX_SOURCE_BYTES, MAX_SOURCE_NESTING
from nixpoly.runtime.positions import Source
from nixpoly.runtime.settings import Settings
from nixpoly.runtime.text import from_host
from nixpoly.syntax import driver, scanner
from nixpoly.syntax.parser import parse
from nixpoly.syntax.printer import show
from nixpoly.syntax.roles import UNMARKED

PIPES = frozenset({"pipe-operators"})


def tree(text, warnings=None, **settings):
    warnings = [] if warnings is None else warnings
    return parse(Source(text), Settings(**settings), lambda *warning: warnings.append(warning))


def refusal(text, **settings):
    with pytest.raises(NixError) as caught:
        tree(from_host(text), **settings)
    return caught.value


@pytest.fixture
def deep_stack():
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(300_000)
    yield
    sys.setrecursionlimit(before)


TREES = {
    "a + b * c - d": "(__sub (a + (__mul b c)) d)",
    "a -> b -> c || d && e": "(a -> (b -> (c || (d && e))))",
    "a // b // c ++ d ++ e": "(a // (b // (c ++ (d ++ e))))",
    "a <= b == c >= d": "((! (__lessThan b a)) == (! (__lessThan c d)))",
    "!a + b // c": "((! (a + b)) // c)",
    "a * !b + c": "(__mul a (! (b + c)))",
    "-a b ? c ? d": "(((((__sub 0 (a b))) ? c)) ? d)",
    "a ++ b ? c": "(a ++ ((b) ? c))",
    "a |> b c |> d": "(d (b c a))",
    "a <| b <| c + d": "(a (b (c + d)))",
    "(a b) c": "(a b c)",
    "a.b or c d": "((a).b or (c) d)",
    'a."b c".${"d"}.${e}.or': '(a)."b c".d."${e}".or',
    "f let { }or": "(f ((rec { }).body or))",
    "a or b": "(a or b)",
    "a: b@{ d, c ? 1, ... }: {}: {e,}@f: e": "(a: ({ c ? 1, d, ... } @ b: ({  }: ({ e } @ f: e))))",
    "a:b": '"a:b"',
    "let { body = 1; }": "(rec { body = 1; }).body",
    "{ a.b = 1; a = { c = 2; }; a.d.e = 3; }": "{ a = { b = 1; c = 2; d = { e = 3; }; }; }",
    "{ a = rec { }; a.b = 1; }": "{ a = rec { b = 1; }; }",
    "{ inherit (s) b a; inherit d c; }": "{ inherit c d; inherit (s) a b; }",
    "[ 007 1. .5e3 0.0e999 1e3 ]": "[ (7) (1) (500) (0) (1) (e3) ]",
    "[ a/b 1/2 /a/../b ~/a <a/b> ]": (
        '[ (/a/b) (/1/2) (/b) (/home/a) ((__findFile __nixPath "a/b")) ]'
    ),
    "p/${a}.b/c${d}": '(/p/ + a + ".b/c" + d)',
    '"a$" + "$${b}" + "\\${c}"': '(("a$" + "$\\${b}") + "\\${c}")',
    '"a$\\n${b}$"': '("a$\\n" + b + "$")',
    '"a\r\nb\rc\\\r\nd"': '"a\\nb\\nc\\r\\nd"',
    "''\n  a\n   b\n\n ''": '"a\\n b\\n\\n"',
    "''\r\n  a\r\n''": '"\\r\\n  a\\r\\n"',
    "''\n\ta\n  b''": '"\\ta\\n  b"',
    "''\n  ${a}\n   b''": '(a + "\\n b")',
    "''  a''\\n  b'''''$''": '("a" + "\\n" + "b" + "\'\'" + "$")',
    "/* a **/ 1 # b\r+ 2": "(1 + 2)",
    "1\0 anything": "1",
}


@pytest.mark.parametrize("text", TREES)
def test_tree(text):
    assert fuzz_parser.printed(text) == TREES[text]


ERRORS = [
    ("", "syntax error, unexpected end of file", 1),
    ("a == b != c", "syntax error, unexpected '!='", 8),
    ("a < b + c >= d )", "syntax error, unexpected '>='", 11),
    ("a |> b <| c", "syntax error, unexpected '<|'", 8),
    ("f x: y", "syntax error, unexpected ':', expecting end of file", 4),
    ("f { a, b }: c", "syntax error, unexpected ',', expecting '.' or '='", 6),
    ("f { }: c", "syntax error, unexpected ':'", 6),
    ("1 + let a = 1; in a", "syntax error, unexpected identifier, expecting '{'", 9),
    ("{ a, ..., }: a", "syntax error, unexpected ','", 9),
    ('a@{ "', "syntax error, unexpected '\"', expecting identifier or '}' or '...'", 5),
    ("{ a,, }: a", "syntax error, unexpected ','", 5),
    ("[ -1 ]", "syntax error, unexpected '-'", 3),
    ('"a\\', "syntax error, unexpected end of file, expecting '\"'", 4),
    ("(1 * a/b", "syntax error, unexpected end of file", 6),
    ("./a/ ", "path has a trailing slash", 5),
    ("9223372036854775808", "invalid integer '9223372036854775808'", 1),
    pytest.param("9" * 5000, "invalid integer '999", 1, id="thousands of digits"),
    ("[ 1.e999 ]", "invalid float '1.e999'", 3),
    ("1.e-999", "invalid float '1.e-999'", 1),
    ('"a\0"', "input string 'a␀' cannot be represented as Nix string", 2),
    ("{ a.b = 1; a.b.c = 2; }", "attribute 'a.b' already defined at «string»:1:3", 12),
    ("{ a = 1; a = 2; ) }", "attribute 'a' already defined", 10),
    ("{ inherit a a; }", "attribute 'a' already defined at «string»:1:11", 13),
    ("{ a, a }: a", "duplicate formal function argument 'a'", 6),
    ("{ a }@a: a", "duplicate formal function argument 'a'", 1),
    ("let ${a} = 1; in 1", "dynamic attributes not allowed in let", 1),
    ("{ inherit a a ${b}; }", "dynamic attributes not allowed in inherit", 15),
    ('{ inherit "${a}"; }', "dynamic attributes not allowed in inherit", 11),
]


@pytest.mark.parametrize(("text", "message", "column"), ERRORS)
def test_error(text, message, column):
    error = refusal(text, features=PIPES)
    assert isinstance(error, ParseError)
    assert error.message.startswith(message)
    assert (error.line, error.column) == (1, column)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{ a = \u201cb\u201d; }", "this is a curly quote"),
        ("{ a = \u2018b\u2019; }", "this is a curly quote"),
        ("{ a = \udc93b\udc94; }", "this is a curly quote"),
        ('{\n a = "b\u201d;\n c = "d";\n}', "the string on line 2 may end in a curly quote"),
        ("{ a =\u00a01; }", "this is a no-break space"),
        ("{ a\u200b = 1; }", "this is an invisible zero-width character"),
        ("{\n<<<<<<< HEAD\n a = 1;\n=======\n a = 2;\n>>>>>>> b\n}", "merge-conflict marker"),
        ("[\r\n a\r\n=======\r\n]", "merge-conflict marker"),
    ],
)
def test_the_cause_is_named(text, cause):
    first, second = refusal(text).message.split("\n")
    assert first.startswith("syntax error, unexpected ")
    assert cause in second


def test_lookalikes_in_strings_and_comments_are_text():
    text = '# \u201c\n"\u201ca\u201d\u00a0\n=======\n"'
    assert tree(from_host(text)).value == from_host("\u201ca\u201d\u00a0\n=======\n")
    assert "\n" not in refusal(text + ")").message


def test_pipes_need_their_feature():
    for text in ["1 |> f", "[ <| ]"]:
        error = refusal(text)
        assert error.message.startswith("experimental Nix feature 'pipe-operators' is disabled")
        assert error.column == 3


def test_pure_mode_refuses_the_home_folder():
    error = refusal("~/a", pure_eval=True)
    assert error.message == "the path '~/a' can not be resolved in pure mode"


@pytest.mark.parametrize(
    ("lint", "text"),
    [
        ("url-literals", "a:b"),
        ("short-path-literals", "a/${b}"),
        ("absolute-path-literals", "/a"),
        ("absolute-path-literals", "~/a"),
    ],
)
def test_lint(lint, text):
    text = f"[ ./a ../a {text} ]"
    warnings = []
    tree(text, warnings)
    assert not warnings
    tree(text, warnings, lints={lint: "warn"})
    [(message, position)] = warnings
    assert message.endswith(f"(lint-{lint})")
    assert position.column == refusal(text, lints={lint: "fatal"}).column == 12


@pytest.mark.parametrize(
    ("text", "count"), [("f a or", 1), ("[ a or ]", 1), ("a.b or c or", 1), ("f (a or) ", 0)]
)
def test_a_bare_or_warns_where_its_meaning_will_change(text, count):
    warnings = []
    tree(text, warnings)
    assert len(warnings) == count


def test_positions_of_nodes():
    total = tree('(f) x + (y) + "a${b}"')
    assert (total.offset, total.left_offset, total.right_offset) == (12, 0, 14)
    assert (total.left.left.offset, total.left.right_offset, total.left.right.offset) == (0, 8, 9)
    assert [offset for offset, _ in total.right.parts] == [15, 16]


SHAPES = {
    "sum": lambda n: "+".join(["1"] * n),
    "update": lambda n: " // ".join(["a"] * n),
    "negation": lambda n: "!" * n + "a",
    "test": lambda n: "a" + " ? a" * n,
    "else if": lambda n: "if a then b else " * n + "c",
    "let": lambda n: "let a = 1; in " * n + "a",
    "lambda": lambda n: "a: " * n + "a",
    "set": lambda n: "{ a = " * n + "1" + "; }" * n,
    "list": lambda n: "[" * n + "]" * n,
    "string": lambda n: '"${' * n + "a" + '}"' * n,
    "default": lambda n: "a.b or " * n + "c",
    "path": lambda n: "{ " + ".".join(["a"] * n) + " = 1; }",
}


@pytest.mark.parametrize("shape", SHAPES)
def test_nesting_limit(shape, deep_stack):
    assert len(show(tree(SHAPES[shape](MAX_SOURCE_NESTING - 1)), str)) > MAX_SOURCE_NESTING
    error = refusal(SHAPES[shape](MAX_SOURCE_NESTING + 2))
    assert isinstance(error, LimitError)
    assert error.message == "expression is nested too deeply; the limit is 10000 levels"


@pytest.mark.parametrize("start", ["(", "!", "a?"])
def test_hopeless_nesting_is_refused_before_the_end(start, deep_stack):
    assert isinstance(refusal(start * 200_000), LimitError)


def test_width_is_not_depth():
    attrs = tree("{" + "".join(f"a.b{n} = 1 + 1;" for n in range(30_000)) + "}")
    assert len(attrs.attrs["a"].value.attrs) == 30_000


def test_size_limit():
    error = refusal("1" + " " * MAX_SOURCE_BYTES)
    assert isinstance(error, LimitError)
    assert "is too large" in error.message


def test_parsing_needs_no_deep_stack():
    assert tree(SHAPES["set"](sys.getrecursionlimit())).attrs.keys() == {"a"}


def scanned(text):
    tokens = chain.from_iterable(scanner.scan(text))
    return list(takewhile(lambda token: token[0] != -1, tokens))


@pytest.mark.parametrize("long_detour", [80, 0])
def test_the_scanner_agrees_with_the_generated_lexer(long_detour, monkeypatch):
    monkeypatch.setattr(scanner, "_LONG_DETOUR", long_detour)
    rng = random.Random(1)
    for _ in range(300):
        text = fuzz_parser.sample(rng) + "\n"
        lexer = NixLexer(InputStream(text))
        lexer._modeStack = [0] * len(text)  # A stray `}` would otherwise empty it.
        expected = [(token.type, token.start, token.stop + 1) for token in lexer.getAllTokens()]
        plain = {**UNMARKED, NixLexer.LET: NixLexer.LET, NixLexer.OLD_LET: NixLexer.LET}
        assert [(plain.get(kind, kind), *span) for kind, *span in scanned(text)] == expected


class Outline:
    """Nests each rule's name and what it has matched, under ANTLR's parser or under the driver."""

    def __getattr__(self, method):
        name = method[4].lower() + method[5:]
        return lambda context, parent: [name, *context[1:]]

    @classmethod
    def of(cls, context):
        if not hasattr(context, "children"):
            return (context.symbol.type, context.symbol.start, context.symbol.stop)
        return [Nix.ruleNames[context.getRuleIndex()], *map(cls.of, context.children or [])]


def outline_by_antlr(text):
    tokens = []
    for span in list(chain.from_iterable(scanner.scan(text)))[:-1]:
        tokens.append(CommonToken(type=span[0], start=span[1], stop=span[2]))
        tokens[-1].text = ""
    parser = Nix(CommonTokenStream(ListTokenSource(tokens)))
    parser.removeErrorListeners()
    parser._errHandler = BailErrorStrategy()
    try:
        return Outline.of(parser.source())
    except ParseCancellationException as error:
        return error.args[0].offendingToken.start


def outline_by_the_table(text):
    try:
        return driver.drive(scanner.scan(text), Outline())[0]
    except driver.Mismatch as mismatch:
        return mismatch.token[1]


def test_the_table_agrees_with_the_generated_parser(monkeypatch):
    monkeypatch.setattr(driver, "TRANSPARENT", set())
    rng = random.Random(7)
    texts = [fuzz_parser.sample(rng) for _ in range(600)]
    outlines = [outline_by_the_table(text) for text in texts]
    assert {type(outline) for outline in outlines} == {list, int}
    assert outlines == [outline_by_antlr(text) for text in texts]


def test_batches_do_not_change_the_tokens(monkeypatch):
    rng = random.Random(2)
    texts = [fuzz_parser.sample(rng) for _ in range(200)]
    whole = [scanned(text) for text in texts]
    monkeypatch.setattr(scanner, "_BATCH_BYTES", 1)
    assert [scanned(text) for text in texts] == whole


def test_printed_trees_parse_back():
    rng = random.Random(3)
    texts = [fuzz_parser.expression(rng, 3) for _ in range(600)]
    valid = [text for text in texts if isinstance(fuzz_parser.outcome(text), str)]
    verdicts = [fuzz_parser.round_trips(text) for text in valid]
    assert False not in verdicts
    assert verdicts.count(True) > 100


def test_damaged_source_raises_only_nix_errors():
    rng = random.Random(4)
    outcomes = [fuzz_parser.outcome(fuzz_parser.sample(rng)) for _ in range(2000)]
    assert {type(outcome) for outcome in outcomes} == {str, tuple}


def test_threads_parse_at_once():
    rng = random.Random(5)
    texts = [fuzz_parser.sample(rng) for _ in range(400)]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(fuzz_parser.outcome, texts))
    assert together == [fuzz_parser.outcome(text) for text in texts]


def test_generated_programs_agree_with_nix():
    nix = reference_nix()
    rng = random.Random(6)
    outcomes = [fuzz_parser.compare(nix, fuzz_parser.expression(rng, 3)) for _ in range(40)]
    assert sum(isinstance(outcome, str) for outcome in outcomes) > 10, "few programs are valid"


def test_the_library_prints_as_in_nix():
    folder = (corpus("nixpkgs.lib") / "lib").resolve()
    files = sorted(folder.glob("*.nix"))
    command = [reference_nix(), "--store", "dummy://", "--parse", *files]
    lines = subprocess.run(command, capture_output=True, check=True).stdout.splitlines()
    for file, line in zip(files, lines, strict=True):
        parsed = tree(file.read_bytes().decode("latin-1"))
        shown = show(parsed, lambda text: fuzz_parser.absolute(posixpath.join(folder, text)))
        assert shown == line.decode("latin-1"), file
