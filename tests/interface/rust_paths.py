"""Finds the paths by which users reach the items of some crates."""

from collections.abc import Iterator
from dataclasses import dataclass

from rust_syntax import Json, variant

# The path where an item is defined, private modules and all.
Definition = tuple[str, ...]
# Stands for the module of an item that users cannot name.
HIDDEN = "hidden::"


@dataclass
class Item:
    # The JSON of the crate that defines it.
    crate: Json
    json: Json
    paths: list[str]


class PublicPaths:
    def __init__(self, crates: list[Json], released: set[str]) -> None:
        """`released` are the paths to prefer, so that a new re-export renames nothing."""
        self.released = released
        self.crate_names = {crate["index"][str(crate["root"])]["name"] for crate in crates}
        self.defined = {
            tuple(summary["path"]): Item(crate, crate["index"][number], [])
            for crate in crates
            for number, summary in crate["paths"].items()
            if summary["crate_id"] == 0 and number in crate["index"]
        }
        for name in self.crate_names:
            self.visit(self.defined[(name,)], name)

    def visit(self, item: Item, path: str) -> None:
        item.paths.append(path)
        if "module" in item.json["inner"]:
            for name, member in self.members(item):
                self.visit(member, f"{path}::{name}")

    def members(self, module: Item) -> Iterator[tuple[str, Item]]:
        for number in module.json["inner"]["module"]["items"]:
            member = module.crate["index"][str(number)]
            kind, use = variant(member["inner"])
            target = use["id"] if kind == "use" else number
            item = self.defined.get(definition(module.crate, target))
            if is_hidden(member) or (item and is_hidden(item.json)):
                continue
            if item is None:
                raise ValueError(f"cannot follow {member['name'] or use['source']}")
            if kind != "use":
                yield member["name"], item
            elif use["is_glob"]:
                yield from self.members(item)
            else:
                yield use["name"], item

    def items(self) -> list[Item]:
        return [item for item in self.defined.values() if item.paths]

    def main_path(self, item: Item) -> str:
        return min(item.paths, key=lambda path: (path not in self.released, len(path), path))

    def name(self, crate: Json, number: int) -> str:
        """What to call an item, in a way that does not depend on where it is defined."""
        path = definition(crate, number)
        item = self.defined.get(path)
        if item and item.paths:
            return self.main_path(item)
        if not path or path[0] in self.crate_names:
            return HIDDEN + "".join(path[-1:])
        if path[0] in ("core", "alloc", "std"):
            return f"{path[1]}::{path[-1]}"
        return f"{path[0]}::{path[-1]}"


def is_hidden(item: Json) -> bool:
    return "doc(hidden)" in str(item["attrs"])


def definition(crate: Json, number: int) -> Definition:
    return tuple(crate["paths"].get(str(number), {}).get("path", ()))
