"""Records today's interfaces as the released ones. Run it when making a release, and only then."""

import c
import js
import rust
from facts import RECORDS

if __name__ == "__main__":
    interfaces = {
        "rust": rust.describe(rust.document(), set()) | rust.cargo_features(),
        "c": c.describe(c.HEADER.read_text()),
        "js": js.describe(js.PACKAGE),
    }
    for language, facts in interfaces.items():
        (RECORDS / f"{language}.txt").write_text("".join(f"{fact}\n" for fact in sorted(facts)))
