"""An interface is a set of facts, one a line: `PATH: what is true of it`."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RECORDS = ROOT / "tests/released/interface"

# Marks what a user must supply or match, such as a trait's method that has no default. Unlike
# other facts, this one may go, and must not come to anything that was released.
REQUIRED = "required"


def path_of(fact: str) -> str:
    return fact.partition(": ")[0]


def owner_of(path: str) -> str:
    """The path less its last member, whether that is `::member`, `.member` or `(0)`."""
    return re.sub(r"(::\w+|\.\w+|\(\d+\))$", "", path)


def breaks(released: set[str], today: set[str]) -> list[str]:
    """Says what would break a user of the release."""
    required = {fact for fact in released | today if fact.endswith(f": {REQUIRED}")}
    added = today - released
    found = []
    for fact in sorted(released - today - required):
        instead = sorted(new for new in added - required if path_of(new) == path_of(fact))
        found.append(f"gone: {fact}" + "".join(f"\n now: {new}" for new in instead))
    released_paths = set(map(path_of, released))
    for path in sorted(map(path_of, added & required)):
        if owner_of(path) in released_paths:
            found.append(f"newly required: {path}")
    return found


def recorded(language: str) -> set[str]:
    return set((RECORDS / f"{language}.txt").read_text().splitlines())
