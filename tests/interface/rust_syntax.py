"""Writes the types of rustdoc's JSON as Rust."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

Json = Any


def variant(value: Json) -> tuple[str, Json]:
    """The name and contents of a Rust enum's value."""
    if isinstance(value, str):
        return value, None
    ((name, contents),) = value.items()
    return name, contents


def angled(parts: Iterable[str]) -> str:
    text = ", ".join(parts)
    return f"<{text}>" if text else ""


@dataclass
class Syntax:
    # Gives the name of the item with this id.
    name: Callable[[int], str]

    def type(self, value: Json) -> str:
        match variant(value):
            case "resolved_path", path:
                return self.path(path)
            case (("primitive" | "generic"), name):
                return "!" if name == "never" else str(name)
            case "tuple", parts:
                return f"({self.types(parts)})"
            case "slice", item:
                return f"[{self.type(item)}]"
            case "array", array:
                return f"[{self.type(array['type'])}; {array['len']}]"
            case "borrowed_ref", to:
                lifetime = f"{to['lifetime']} " if to["lifetime"] else ""
                return f"&{lifetime}{'mut ' * to['is_mutable']}{self.type(to['type'])}"
            case "raw_pointer", to:
                return f"*{'mut' if to['is_mutable'] else 'const'} {self.type(to['type'])}"
            case "impl_trait", bounds:
                return f"impl {self.bounds(bounds)}"
            case "dyn_trait", dynamic:
                traits = [self.path(bound["trait"]) for bound in dynamic["traits"]]
                return "dyn " + " + ".join(filter(None, [*traits, dynamic["lifetime"]]))
            case "function_pointer", function:
                return self.function(function)
            case "qualified_path", path:
                return f"{self.type(path['self_type'])}::{path['name']}"
        raise ValueError(f"unknown type {value}")

    def types(self, values: Iterable[Json]) -> str:
        return ", ".join(map(self.type, values))

    def path(self, path: Json) -> str:
        name = self.name(path["id"])
        if not path["args"]:
            return name
        kind, given = variant(path["args"])
        if kind == "parenthesized":
            return f"{name}({self.types(given['inputs'])}){self.result(given['output'])}"
        arguments = [*map(self.argument, given["args"])]
        return name + angled([*arguments, *map(self.constraint, given["constraints"])])

    def argument(self, value: Json) -> str:
        match variant(value):
            case "lifetime", name:
                return str(name)
            case "type", given:
                return self.type(given)
            case (("const" | "constant"), constant):
                return str(constant["expr"])
        raise ValueError(f"unknown argument {value}")

    def constraint(self, value: Json) -> str:
        kind, to = variant(value["binding"])
        if kind == "equality":
            return f"{value['name']} = {self.argument(to)}"
        return f"{value['name']}: {self.bounds(to)}"

    def bound(self, value: Json) -> str:
        match variant(value):
            case "trait_bound", bound:
                return ("?" if bound["modifier"] == "maybe" else "") + self.path(bound["trait"])
            case "outlives", lifetime:
                return str(lifetime)
            case "use", captured:
                return f"use<{', '.join(variant(one)[1] for one in captured)}>"
        raise ValueError(f"unknown bound {value}")

    def bounds(self, values: Iterable[Json]) -> str:
        return " + ".join(sorted(map(self.bound, values)))

    def generics(self, generics: Json, with_lifetimes: bool = True) -> str:
        """Bounds look the same whether they stand in the brackets or after `where`."""
        names = []
        clauses = []
        for parameter in generics["params"]:
            name = parameter["name"]
            match variant(parameter["kind"]):
                case "lifetime", lifetime if with_lifetimes:
                    names.append(name)
                    clauses += [f"{name}: {other}" for other in lifetime["outlives"]]
                case "type", given if not given["is_synthetic"]:
                    default = f" = {self.type(given['default'])}" if given["default"] else ""
                    names.append(name + default)
                    clauses += [f"{name}: {self.bound(bound)}" for bound in given["bounds"]]
                case "const", constant:
                    names.append(f"const {name}: {self.type(constant['type'])}")
        for kind, clause in map(variant, generics["where_predicates"]):
            if kind == "lifetime_predicate":
                clauses += [f"{clause['lifetime']}: {other}" for other in clause["outlives"]]
            else:
                subject = self.type(clause["type"])
                clauses += [f"{subject}: {self.bound(bound)}" for bound in clause["bounds"]]
        return angled([*names, *sorted(clauses)])

    def result(self, value: Json) -> str:
        return f" -> {self.type(value)}" if value else ""

    def function(self, function: Json) -> str:
        header = function["header"]
        keyword = "async " * header["is_async"] + "unsafe " * header["is_unsafe"] + "fn"
        generics = self.generics(function["generics"]) if "generics" in function else ""
        inputs = self.types(given for _, given in function["sig"]["inputs"])
        return f"{keyword}{generics}({inputs}){self.result(function['sig']['output'])}"
