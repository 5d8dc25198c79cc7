"""The comparison names each kind of break, and lets additions and moves pass."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

import c
import js
import rust
from facts import breaks

CRATE = """
#[doc(hidden)] pub mod inner { pub fn shared() {} pub struct Vm<'a>(&'a u8); }
pub use inner::Vm;
impl Vm<'_> {
    pub const fn scan(&self, times: u8) -> Mode { Mode::Run }
    #[doc(hidden)] pub fn peek(&self) {}
}
pub fn load(image: &[u8]) -> Option<Vm<'_>> { None }
#[derive(Clone)] pub enum Mode { Run }
#[non_exhaustive] pub enum Fault { Watchdog }
pub struct Times { pub last: u32 }
pub trait Hal { fn now(&self); fn idle(&self) {} }
"""
# A text, what replaces it, and what the complaint must say; None if there must be none.
Edit = tuple[str, str, str | None]


def edited(text: str, edit: Edit) -> str:
    assert edit[0] in text
    return text.replace(edit[0], edit[1])


def assert_verdict(found: list[str], edit: Edit) -> None:
    if edit[2] is None:
        assert found == []
    else:
        assert edit[2] in "\n".join(found)


def rust_facts(source: str, folder: Path, released: set[str]) -> set[str]:
    command = ["rustdoc", "-", "--edition=2024", "--crate-name=a", "-o", str(folder)]
    unstable = os.environ | {"RUSTC_BOOTSTRAP": "1"}
    subprocess.run([*command, *rust.JSON_OUTPUT], input=source.encode(), env=unstable, check=True)
    return rust.describe([json.loads((folder / "a.json").read_text())], released)


@pytest.mark.parametrize(
    "edit",
    [
        ("inner", "elsewhere", None),
        ("pub use inner::Vm;", "pub use inner::{Vm, Vm as V};", None),
        ("pub fn shared() {}", "", None),
        ("impl Vm<'_>", "impl<'v> Vm<'v>", None),
        ("times: u8", "count: u8", None),
        ("fn peek(&self)", "fn poke(&mut self)", None),
        ("Watchdog", "Watchdog, Stack", None),
        ("fn now(&self);", "fn now(&self) {} fn more(&self) {}", None),
        ("pub struct Times", "pub trait New { fn must(); } pub struct Times", None),
        ("pub fn load", "fn load", "gone: a::load"),
        ("pub fn load", "#[doc(hidden)] pub fn load", "gone: a::load"),
        ("times: u8", "times: u16", "now: a::Vm::scan: fn(&Self, u16) -> a::Mode"),
        ("const fn", "fn", "gone: a::Vm::scan: callable in a const"),
        ("(&'a u8)", "(&'a u8, *const u8)", "gone: a::Vm: impl marker::Send"),
        ("#[derive(Clone)]", "", "gone: a::Mode: impl clone::Clone"),
        ("{ Run }", "{ Run, Stop }", "newly required: a::Mode::Stop"),
        ("last: u32", "last: u32, most: u32", "gone: a::Times: exhaustive"),
        ("fn idle(&self) {}", "fn idle(&self);", "newly required: a::Hal::idle"),
    ],
)
def test_rust(edit: Edit, tmp_path: Path) -> None:
    released = rust_facts(CRATE, tmp_path, set())
    assert_verdict(breaks(released, rust_facts(edited(CRATE, edit), tmp_path, released)), edit)


@pytest.mark.parametrize(
    "edit",
    [
        ("} rungvm_hal;", "int more; } rungvm_hal; void rungvm_more(void);", None),
        ("size_t image_size", "size_t length", None),
        ("uint16_t inputs;", "int more; uint16_t inputs;", "gone: rungvm_hal.inputs: field 2"),
        ("rungvm_scan(", "rungvm_cycle(", "gone: rungvm_scan"),
        ("int64_t value", "int32_t value", "gone: rungvm_set:"),
        ("RUNGVM_ERROR_NULL 1", "RUNGVM_ERROR_NULL 99", "now: RUNGVM_ERROR_NULL: 99"),
    ],
)
def test_c(edit: Edit) -> None:
    header = c.HEADER.read_text()
    assert_verdict(breaks(c.describe(header), c.describe(edited(header, edit))), edit)


@pytest.fixture(scope="module")
def js_facts() -> set[str]:
    return js.describe(js.PACKAGE)


@pytest.mark.parametrize(
    ("file", "edit"),
    [
        ("types.ts", ("  run: [Empty,", "  more: [{ a: 1 }, Empty]; run: [{ b?: 1 },", None)),
        ("types.ts", ("passed: boolean;", "passed: boolean; scans: number;", None)),
        ("plc.ts", ("free(): void", "free(now = true): void", None)),
        ("plc.ts", ("free(): void", "free(now: 1): void", "newly required: Plc.free(0)")),
        ("types.ts", ("  run: [Empty,", "  run: [{ b: 1 },", "newly required: Requests.run.b")),
        ("types.ts", ("code: number;", "code: number | null;", "gone: Fault.code: number")),
        ("types.ts", ('"uart" | "sms"', '"uart"', 'gone: Channel: "sms"')),
        ("index.ts", ("decodeText, ", "", "gone: decodeText")),
    ],
)
def test_js(file: str, edit: Edit, js_facts: set[str], tmp_path: Path) -> None:
    for folder in ("js", "interface"):
        shutil.copytree(js.PACKAGE / folder, tmp_path / folder)
    shutil.copy(js.PACKAGE / "package.json", tmp_path)
    source = tmp_path / "js" / file
    source.write_text(edited(source.read_text(), edit))
    assert_verdict(breaks(js_facts, js.describe(tmp_path)), edit)
