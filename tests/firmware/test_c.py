"""The C library, on the host and on a Cortex-M3."""

from collections.abc import Callable
from pathlib import Path

import pytest

from test_budgets import sections
from tools import ROOT, build, on_cortex_m3, on_host, record

Machine = Callable[[str, Path], str]
on_both = pytest.mark.parametrize("machine", [on_host, on_cortex_m3])


@pytest.mark.parametrize(
    ("machine", "program"),
    [(on_host, "motor"), (on_cortex_m3, "motor"), (on_cortex_m3, "motor-cut")],
)
def test_the_example(machine: Machine, program: str, tmp_path: Path) -> None:
    assert machine(program, tmp_path).splitlines() == [
        " 100 ms: main 1, star 1, delta 0",
        "3100 ms: main 1, star 0, delta 0",
        "3150 ms: main 1, star 0, delta 1",
        "starts: 1",
    ]


@pytest.fixture
def with_images(tmp_path: Path) -> Path:
    for program in (ROOT / "bindings/c/tests/programs").iterdir():
        build(program, tmp_path / f"{program.name}.rvm")
    return tmp_path


@on_both
@pytest.mark.parametrize("program", ["api", "services"])
def test_the_api(machine: Machine, program: str, with_images: Path) -> None:
    assert machine(program, with_images).endswith("all passed\n")


def test_a_change_of_program_takes_at_most_2_kib_of_stack(with_images: Path) -> None:
    lines = on_cortex_m3("services", with_images).splitlines()[:-1]
    stacks = {name: int(used) for name, used in map(str.split, lines)}
    record(**stacks)
    assert 200 < stacks["stack_of_change"] <= 2048


def test_cmake_cuts_the_library_to_its_program() -> None:
    sizes = {name: sections(name)["text"] for name in ["library", "motor", "motor-cut"]}
    record(whole_C_library=sizes["library"], example=sizes["motor"], cut=sizes["motor-cut"])
    assert sizes["motor-cut"] < sizes["motor"] / 2
