"""Today's interfaces hold all that the release's did."""

import pytest

import c
import js
import rust
from facts import breaks, recorded


def assert_compatible(released: set[str], today: set[str]) -> None:
    assert released
    if found := breaks(released, today):
        pytest.fail("\n".join(["this breaks users of the release:", *found]), pytrace=False)


def test_rust() -> None:
    crates = rust.document()
    released = recorded("rust")
    version = crates[0]["format_version"]
    try:
        assert_compatible(released, rust.describe(crates, released) | rust.cargo_features())
    except (Exception, pytest.fail.Exception) as failure:
        if version in rust.KNOWN_FORMATS:
            raise
        # Finding every released fact is a pass in any format, but a miss may be a misreading.
        why = f"cannot judge: this rustdoc writes format {version}, which rust.py was not tried on"
        raise RuntimeError(why) from failure


def test_c() -> None:
    assert_compatible(recorded("c"), c.describe(c.HEADER.read_text()))


def test_js() -> None:
    assert_compatible(recorded("js"), js.describe(js.PACKAGE))
