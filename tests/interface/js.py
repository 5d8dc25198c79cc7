"""The interface of the npm package, from its manifest and its TypeScript."""

import json
import subprocess
from pathlib import Path

from facts import ROOT

PACKAGE = ROOT / "bindings/wasm"


def describe(package: Path) -> set[str]:
    jiti = ROOT / "bindings/node_modules/.bin/jiti"
    types = subprocess.check_output([jiti, PACKAGE / "interface/describe.ts", package], text=True)
    entries = json.loads((package / "package.json").read_text())["exports"]
    return {*types.splitlines(), *(f"{entry}: entry point" for entry in entries)}
