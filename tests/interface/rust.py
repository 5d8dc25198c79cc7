"""The Rust interface, from rustdoc's JSON. What is `doc(hidden)` is no part of it."""

import json
import os
import re
import subprocess
from collections.abc import Iterator
from pathlib import Path

from facts import REQUIRED, ROOT, path_of
from rust_paths import HIDDEN, Item, PublicPaths, is_hidden
from rust_syntax import Json, Syntax, variant

CRATES = ["rungvm", "rungvm-compiler", "rungvm-embedded", "rungvm-isa", "rungvm-sim"]
# The versions of the JSON on which this was tried.
KNOWN_FORMATS = {57}
# Without hidden items, the JSON would also lack those that are re-exported from a hidden module.
JSON_OUTPUT = ["-Zunstable-options", "--output-format=json", "--document-hidden-items"]
# Marker traits that users cannot name, and that come and go with the compiler.
UNSTABLE = re.compile(r"::(Freeze|UnsafeUnpin|StructuralPartialEq|TrivialClone)\b")


def document() -> list[Json]:
    """The JSON of each crate, with every feature that adds items."""
    target = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "interface"
    command = ["cargo", "doc", "-q", "--locked", "--no-deps", "--lib", f"--target-dir={target}"]
    command += [f"--package={crate}" for crate in CRATES]
    command += ["--features=rungvm/default,rungvm-embedded/download"]
    unstable = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": " ".join(JSON_OUTPUT)}
    subprocess.run(command, cwd=ROOT, env=os.environ | unstable, check=True)
    files = [target / "doc" / f"{crate.replace('-', '_')}.json" for crate in CRATES]
    return [json.loads(file.read_text()) for file in files]


def cargo_features() -> set[str]:
    command = ["cargo", "metadata", "--locked", "--no-deps", "--format-version=1"]
    facts = set()
    for package in json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]:
        features = package["features"]
        facts |= {f"{package['name']}/{name}: feature" for name in features}
        facts |= {f"{package['name']}/default: has {name}" for name in features.get("default", [])}
    return facts


def describe(crates: list[Json], released: set[str]) -> set[str]:
    paths = PublicPaths(crates, set(map(path_of, released)))
    facts = (fact for item in paths.items() for fact in Describer(paths, item).facts())
    return set(map(with_lifetimes_in_order, facts))


def with_lifetimes_in_order(fact: str) -> str:
    """Calls them 'a, 'b and so on, since their names mean nothing to users."""
    named = re.compile(r"'(?!static\b|_\b)\w+")
    order = list(dict.fromkeys(named.findall(fact)))
    return named.sub(lambda found: "'" + chr(ord("a") + order.index(found[0])), fact)


class Describer:
    """Gives the facts of one item and its members."""

    def __init__(self, paths: PublicPaths, item: Item) -> None:
        self.item = item
        self.path = paths.main_path(item)
        self.syntax = Syntax(lambda number: paths.name(item.crate, number))

    def lookup(self, numbers: list[int | None]) -> list[Json]:
        index = self.item.crate["index"]
        found = [index[str(number)] for number in numbers if str(number) in index]
        return [item for item in found if not is_hidden(item)]

    def facts(self) -> Iterator[str]:
        for alias in set(self.item.paths) - {self.path}:
            yield f"{alias}: is {self.path}"
        yield from self.declaration(self.path, self.item.json)
        kind, inner = variant(self.item.json["inner"])
        if kind == "macro":
            return
        for block in self.lookup(inner.get("impls", []) + inner.get("implementations", [])):
            yield from self.implementation(block["inner"]["impl"])

    def declaration(self, path: str, item: Json, context: str = "") -> Iterator[str]:
        syntax = self.syntax
        match variant(item["inner"]):
            case (("module" | "macro") as kind, _):
                yield f"{path}: {kind}"
            case "function", function:
                yield f"{path}: {syntax.function(function)}{context}"
                if function["header"]["is_const"]:
                    yield f"{path}: callable in a const"
            case (("constant" | "assoc_const"), constant):
                yield f"{path}: const {syntax.type(constant['type'])}{context}"
            case "static", static:
                yield f"{path}: static {syntax.type(static['type'])}"
            case "type_alias", alias:
                generics = syntax.generics(alias["generics"])
                yield f"{path}: type{generics} = {syntax.type(alias['type'])}"
            case "assoc_type", associated:
                yield f"{path}: type {syntax.bounds(associated['bounds'])}".rstrip()
            case "struct_field", field:
                yield f"{path}: field {syntax.type(field)}"
            case "struct", struct:
                yield f"{path}: struct{syntax.generics(struct['generics'])}"
                yield from self.fields(path, item, struct["kind"])
            case "variant", choice:
                number = f" = {choice['discriminant']['value']}" if choice["discriminant"] else ""
                yield f"{path}: variant{number}"
                yield from self.fields(path, item, choice["kind"])
            case "enum", enum:
                yield f"{path}: enum{syntax.generics(enum['generics'])}"
                yield from self.members(path, item, enum["variants"], enum["has_stripped_variants"])
            case "trait", trait:
                yield from self.trait(path, trait)
            case kind, _:
                raise ValueError(f"{path} is of the unknown kind {kind}")

    def fields(self, path: str, item: Json, shape: Json) -> Iterator[str]:
        kind, fields = variant(shape)
        if kind == "tuple":
            yield from self.members(path, item, fields, False)
        elif fields:
            yield from self.members(path, item, fields["fields"], fields["has_stripped_fields"])
        else:
            yield from self.members(path, item, [], False)

    def members(
        self, path: str, item: Json, numbers: list[int | None], has_private: bool
    ) -> Iterator[str]:
        """Users can build or match an exhaustive type, so one more member breaks them."""
        members = self.lookup(numbers)
        is_whole = not has_private and len(members) == len(numbers)
        is_exhaustive = is_whole and "non_exhaustive" not in item["attrs"]
        if is_exhaustive:
            yield f"{path}: exhaustive"
        for member in members:
            yield from self.declaration(f"{path}::{member['name']}", member)
            if is_exhaustive:
                yield f"{path}::{member['name']}: {REQUIRED}"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        keyword = "unsafe " * trait["is_unsafe"] + "trait"
        supertraits = self.syntax.bounds(trait["bounds"])
        yield f"{path}: {keyword}{self.syntax.generics(trait['generics'])} {supertraits}".rstrip()
        if trait["is_dyn_compatible"]:
            yield f"{path}: usable as dyn"
        for member in self.lookup(trait["items"]):
            yield from self.declaration(f"{path}::{member['name']}", member)
            kind, inner = variant(member["inner"])
            default = {"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]
            if not inner[default]:
                yield f"{path}::{member['name']}: {REQUIRED}"

    def implementation(self, block: Json) -> Iterator[str]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        generics = self.syntax.generics(block["generics"], with_lifetimes=False)
        subject = self.syntax.type(block["for"])
        members = self.lookup(block["items"])
        if not block["trait"]:
            # A method is the same in `impl Vm<'_>` and in `impl<'a> Vm<'a>`.
            subject = re.sub(r"<('\w+(, )?)+>|'\w+, ", "", subject)
            context = "" if subject == self.path else f" in impl{generics} {subject}"
            for member in members:
                yield from self.declaration(f"{self.path}::{member['name']}", member, context)
            return
        fact = f"{self.path}: impl{generics} {self.syntax.path(block['trait'])} for {subject}"
        for member in members:
            if associated := member["inner"].get("assoc_type"):
                fact += f", {member['name']} = {self.syntax.type(associated['type'])}"
        if HIDDEN not in fact and not UNSTABLE.search(fact):
            yield re.sub(r"'(?!static\b)\w+", "'_", fact)
