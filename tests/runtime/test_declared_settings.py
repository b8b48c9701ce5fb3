"""Every host offers every declared setting, or the declaration says why it does not."""

import inspect
import pickle
import re
import runpy

import pytest
from support import ROOT

import nixpoly
from nixpoly.cli.configuration import configure
from nixpoly.cli.options import FLAGS, Options, parse_options
from nixpoly.runtime import declared_settings as kinds
from nixpoly.runtime.declared_settings import COMMAND, DECLARED, HOSTS, JAVA, NODE, PYTHON, Absent
from nixpoly.runtime.settings import Settings, offered_by

# For each kind: what the command is given, what Python is given, and what both make of that.
SAMPLES = {
    kinds.COUNT: ("7", 7, 7),
    kinds.NUMBER: ("0", 0, 0),
    kinds.SECONDS: ("2.5", 2.5, 2.5),
    kinds.SIZE: ("1K", 1024, 1024),
    kinds.TEXT: ("a-b", "a-b", "a-b"),
    kinds.WORDS: ("a=/b c=/d", ["a=/b", "c=/d"], ("a=/b", "c=/d")),
    kinds.FILE: ("/a", "/a", "/a"),
}


def sample(setting):
    flipped = not setting.default
    return SAMPLES.get(setting.kind) or (str(flipped).lower(), flipped, flipped)


def test_only_what_nixpoly_works_out_is_undeclared():
    assert Settings.__annotations__.keys() - DECLARED.keys() == {
        "host",
        "uses_shelf",
        "only_built_outputs",
        "speculate",
        "registry_entries",
    }


def test_settings_change_only_by_copying():
    paths = ["/a"]
    settings = Settings(allow_paths=paths, lints={"url-literals": "warn"})
    paths.append("/b")
    for each in (settings, pickle.loads(pickle.dumps(settings))):
        with pytest.raises(AttributeError):
            each.trusted = True
        with pytest.raises(TypeError):
            each.lints["url-literals"] = "fatal"
        assert each.given() == {"allow_paths": ("/a",), "lints": {"url-literals": "warn"}}
    changed = settings.changed(offline=False)
    assert changed.allow_paths == ("/a",)
    assert changed.is_given("offline") and not settings.is_given("offline")
    with pytest.raises(TypeError, match="nonsense"):
        settings.changed(nonsense=1)


@pytest.mark.parametrize("setting", DECLARED.values(), ids=list(DECLARED))
def test_a_host_that_lacks_a_setting_says_why(setting):
    assert setting.exceptions.keys() <= set(HOSTS)
    reasons = [each.reason for each in setting.exceptions.values() if isinstance(each, Absent)]
    assert len(reasons) == [setting.spelling(host) for host in HOSTS].count(None) < len(HOSTS)
    assert all(reason.endswith(".") for reason in [*reasons, setting.meaning])


@pytest.mark.parametrize("name", offered_by(COMMAND))
def test_the_command(name):
    setting = offered_by(COMMAND)[name]
    if name.startswith("--"):
        assert name in FLAGS
    else:
        text, _, expected = sample(setting)
        parse_options(["--option", name, text], options := Options())
        assert getattr(configure(options), setting.name) == expected


def test_pythons_keywords():
    parameters = inspect.signature(nixpoly.Evaluator).parameters
    assert parameters.keys() == offered_by(PYTHON).keys()
    unset = nixpoly.Evaluator()._interpreter.settings
    for setting in offered_by(PYTHON).values():
        value, default = getattr(unset, setting.name), getattr(Settings, setting.name)
        assert value == default or tuple(value) == default, setting.name


@pytest.mark.parametrize(
    "name",
    [
        n
        for n, each in offered_by(PYTHON).items()
        if each.kind != kinds.SPECIAL and n != "precompiled"
    ],
)
def test_python(name):
    setting = offered_by(PYTHON)[name]
    _, given, expected = sample(setting)
    settings = nixpoly.Evaluator(**{name: given})._interpreter.settings
    assert getattr(settings, setting.name) == expected
    with pytest.raises(TypeError, match=name):
        nixpoly.Evaluator(**{name: 1j})


def test_nodes_options():
    """`tsc` checks that `options.ts` handles each option that this interface has."""
    types = (ROOT / "node/src/types.ts").read_text(encoding="utf-8")
    interface = types.partition("export interface Options {")[2].partition("\n}")[0]
    names = set(re.findall(r"^  (\w+)\?:", interface, re.MULTILINE))
    assert names - {"files"} == offered_by(NODE).keys()


def test_java_can_parse_each_of_its_options():
    """Java makes its options from the declarations, so only a kind could be missing."""
    assert kinds.SPECIAL not in {setting.kind for setting in offered_by(JAVA).values()}


def test_the_page_is_current():
    generator = runpy.run_path(str(ROOT / "docs/generate_settings.py"))
    page = generator["PAGE"].read_text(encoding="utf-8")
    assert page == generator["render"](), "run: python docs/generate_settings.py"
