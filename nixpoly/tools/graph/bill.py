"""The bill of materials of a derivation, in the format of CycloneDX 1.6."""

from __future__ import annotations

import re
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from nixpoly import __version__
from nixpoly.files.filesystem import split_store_path
from nixpoly.modules.attempts import quietly
from nixpoly.outputs.attributes import Attributes
from nixpoly.outputs.url_recipes import mirrored_urls
from nixpoly.resources import current_resources
from nixpoly.runtime.errors import EvalError
from nixpoly.runtime.evaluation.state import is_incremental
from nixpoly.runtime.text import to_bytes
from nixpoly.store.hashes import parse_hash
from nixpoly.store.nar import nar_hash
from nixpoly.store.paths import name_part
from nixpoly.tools.evaluating.derivations import derivation_path
from nixpoly.tools.explaining.diff.products import is_package, name_and_version
from nixpoly.tools.graph.closures import Graph
from nixpoly.tools.graph.metadata import Metadata
from nixpoly.tools.graph.roles import certainly_build_tools, only_native_inputs
from nixpoly.tools.graph.sightings import Sightings
from nixpoly.tools.graph.subjects import Subject

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeAlias

    from nixpoly.runtime.values import Value
    from nixpoly.store.store import Store

    Fields: TypeAlias = dict[str, Any]

_LIMIT = (
    "Nothing was built, so this lists all that a build needs. What runs cannot be told exactly "
    "from what builds: a component with the scope 'excluded' is certainly not in the closure of "
    "the result, and any other may or may not be. A build may still copy an excluded component's "
    "content into its own output, as static linking or a fixed-output derivation can."
)
_ALGORITHMS = {
    "md5": "MD5", "sha1": "SHA-1", "sha256": "SHA-256", "sha512": "SHA-512", "blake3": "BLAKE3"
}  # fmt: skip
_CVE = re.compile(r"CVE-\d{4}-\d{4,}")


def bill_of_materials(evaluate: Callable[[], Value]) -> Fields:
    """Describe the derivation or the system that `evaluate` gives."""
    if is_incremental():
        raise EvalError("a bill of materials needs an evaluator that is not incremental")
    resources = current_resources()
    store, is_late = resources.store, bool(resources.store.derivations)
    sightings = resources.sightings = resources.sightings or Sightings()
    with sightings.watching():
        subject = Subject(value := evaluate())
        if is_late or subject.config is None:
            sightings.note_all_within(value)
        sightings.note(product := subject.product(), True)
        top = derivation_path(product)
    graph = Graph(store, [top])
    paths = [path for path in graph.in_order(graph.references) if path.endswith(".drv")]
    recipes = {path: Attributes(store.derivation(path)) for path in paths}
    metas, order = sightings.metas(store), sorted(recipes, key=lambda path: (name_part(path), path))
    with quietly():
        known = {path: Metadata(metas.get(path, [])) for path in order}
    patches = {each for recipe in recipes.values() for each in recipe.words("patches")}
    components = {path: _component(store, recipes[path], known[path], patches) for path in order}
    for path in only_native_inputs(recipes, top):
        components[path]["properties"].append(_property("reached-only-as", "nativeBuildInputs"))
    for path in certainly_build_tools(store, recipes, top):
        components[path]["scope"] = "excluded"
    if subject.config is not None and "system" in subject.config.attrs:
        name, version = name_and_version(recipes[top].derivation.name, recipes[top].values)
        components[top].update(type="operating-system", name=name, version=version)
    bill = {
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "version": 1,
        "metadata": {
            "lifecycles": [{"phase": "pre-build"}],
            "tools": {
                "components": [{"type": "application", "name": "nixpoly", "version": __version__}]
            },
            "component": components.pop(top),
            "properties": [_property("limit", _LIMIT)],
        },
        "components": list(components.values()),
        "dependencies": [
            {"ref": path, "dependsOn": sorted(recipes[path].fields.inputs)} for path in order
        ],
        "vulnerabilities": _vulnerabilities(known),
    }
    return {**bill, "serialNumber": uuid5(NAMESPACE_URL, repr(bill)).urn}


def _property(name: str, value: str) -> dict[str, str]:
    return {"name": f"nixpoly:{name}", "value": value}


def _is_application(recipe: Attributes, meta: Metadata, all_patches: set[str]) -> bool:
    """A download, a patch and a generated file are files, whatever their names suggest."""
    if not all_patches.isdisjoint(recipe.derivation.outputs.values()):
        return False
    if "license" in meta.facts:
        return True
    # `replaceVars` makes such a derivation, which fills in one local file.
    is_template = recipe.flag("dontUnpack") and recipe.text("src") in recipe.fields.sources
    if recipe.is_fixed or (is_template and not recipe.flag("version")):
        return False
    return is_package(recipe.derivation.name, recipe.values)


def _component(store: Store, recipe: Attributes, meta: Metadata, all_patches: set[str]) -> Fields:
    made, facts = recipe.derivation, meta.facts
    fields: Fields = {"bom-ref": made.path, "type": "file", "name": made.name}
    if _is_application(recipe, meta, all_patches):
        name, version = name_and_version(made.name, recipe.values)
        purl = f"pkg:nix/{_quoted(name)}@{_quoted(version)}".removesuffix("@")
        fields.update(type="application", name=name, version=version, purl=purl)
    sources = [made.outputs["out"] or ""] if recipe.is_fixed else _sources(recipe)
    homepages = [{"type": "website", "url": _url(each)} for each in facts.get("homepage", ())]
    patches = [
        {"type": "unofficial", "diff": {"url": _reference(store, recipe, each)["url"]}}
        for each in recipe.words("patches")
    ]
    possible = [] if "identifiers.cpe" in facts else facts.get("identifiers.possibleCPEs", ())
    fields |= {
        "description": facts.get("description"),
        "licenses": facts.get("license"),
        "purl": facts.get("identifiers.purl", fields.get("purl")),
        "cpe": facts.get("identifiers.cpe"),
        "externalReferences": homepages + [_reference(store, recipe, each) for each in sources],
        "pedigree": patches and {"patches": patches},
    }
    properties = [
        *[_property(f"output:{name}", path) for name, path in made.outputs.items() if path],
        *[_property("possible-cpe", each) for each in possible],
        *[_property("unknown", each) for each in meta.gaps],
    ]
    return {**{name: each for name, each in fields.items() if each}, "properties": properties}


def _sources(recipe: Attributes) -> list[str]:
    paths = dict.fromkeys(recipe.words("src") + recipe.words("srcs"))
    return [path for path in paths if split_store_path(path)[0]]


def _reference(store: Store, user: Attributes, path: str) -> Fields:
    """Say where a source comes from. Only the hash of a plain download is one of its bytes."""
    owner = split_store_path(path)[0]
    fields: Fields = {"type": "source-distribution", "url": _url(path)}
    inputs = [user.derivation, *map(store.derivation, user.fields.inputs)]
    maker = next((each for each in inputs if owner in each.outputs.values()), None)
    if maker is None:
        if (node := store.added(owner) if owner else None) is not None:
            fields["comment"] = f"Its hash as a Nix archive (NAR) is {nar_hash(node).sri}."
    elif (recipe := Attributes(maker)).is_fixed:
        _, how, digest = recipe.fields.outputs["out"]
        method, _, algorithm = how.rpartition(":")
        if urls := mirrored_urls(recipe, store) or recipe.words("urls"):
            fields["url"] = _url(urls[0])
        said = [f"The revision is {recipe.text('rev')}."] if recipe.text("rev") else []
        if not method and not recipe.flag("postFetch"):
            fields["hashes"] = [{"alg": _ALGORITHMS[algorithm], "content": digest}]
        else:
            form = " as a Nix archive (NAR)" * (method == "r")
            sri = parse_hash(digest, algorithm).sri
            said.append(f"The hash of what Nix makes of it{form} is {sri}, or {digest} in hex.")
        fields.update({"comment": " ".join(said)} if said else {})
    return fields


def _quoted(text: str) -> str:
    return quote(to_bytes(text), safe="")


def _url(text: str) -> str:
    return quote(to_bytes(text), safe="%/:=&?~#+!$,;'@()*")


def _vulnerabilities(known: dict[str, Metadata]) -> list[Fields]:
    """nixpkgs writes each as free text, which often starts with the number of a CVE."""
    affected: dict[str, list[str]] = {}
    for path, meta in known.items():
        for text in dict.fromkeys(meta.facts.get("knownVulnerabilities", ())):
            affected.setdefault(text, []).append(path)
    return [
        {
            **({"id": number[0]} if (number := _CVE.match(text)) else {}),
            "description": text,
            "affects": [{"ref": path} for path in paths],
        }
        for text, paths in sorted(affected.items())
    ]
