"""The probe on three cores: the same results as on this machine, and instructions for each step."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import pytest

from tools import BUILT, PATIENCE_S, PROJECTS, ROOT, RUNGVM, attempt, build, elf, record, run


@dataclass
class Core:
    machine: str
    instructions_a_count: float


CORES = {
    "m0": Core(
        "arm -M microbit -global nrf51-soc.flash-size=0x100000"
        " -global nrf51-soc.sram-size=0x200000",
        1000 / 16,
    ),
    "m3": Core("arm -M mps2-an385", 1000 / 25),
    "riscv": Core("riscv32 -M virt -cpu sifive-e31 -bios none", 1),
}


def probe(core: str, folder: Path, *options: str) -> str:
    command = f"qemu-system-{CORES[core].machine} -display none -nic none -semihosting".split()
    kernel = ["-kernel", str(elf(f"probe-{core}"))]
    return run(*command, *options, *kernel, cwd=folder, patience_s=10 * PATIENCE_S)


def programs(folder: Path) -> Iterator[tuple[Path, Path]]:
    """Each program of this stage and of the scenarios: where it is from, and its project folder."""
    yield from ((path, path) for path in sorted(PROJECTS.iterdir()))
    for number, scenario in enumerate(sorted((ROOT / "tests/scenarios").rglob("*.scn"))):
        _, *parts = re.split(rb"(?m)^-- (.+) --\n", scenario.read_bytes())
        files = {name.decode(): text for name, text in zip(parts[::2], parts[1::2], strict=True)}
        if files and not any(" " in name or "/" in name for name in files):
            (project := folder / str(number)).mkdir()
            for name, text in files.items():
                (project / name).write_bytes(text)
            yield scenario, project


def test_every_core_has_the_same_state_after_every_scan(tmp_path: Path) -> None:
    origins: list[Path] = []
    languages = {".il": 0, ".m": 0, ".mcr": 0}
    for origin, project in programs(tmp_path):
        # A few scenarios are about programs that do not compile.
        done = attempt(RUNGVM, "build", project, "-o", tmp_path / f"{len(origins)}.rvm")
        assert done.returncode == 0 or origin != project, done.stderr
        if done.returncode == 0:
            origins.append(origin)
            for suffix in languages:
                languages[suffix] += any(project.glob(f"*{suffix}"))

    host = run(BUILT / "probe", cwd=tmp_path, patience_s=10 * PATIENCE_S).splitlines()
    for core in CORES:
        target = probe(core, tmp_path).splitlines()
        for origin, expected, found in zip(origins, host, target, strict=True):
            for scan, (one, other) in enumerate(zip(expected.split(), found.split(), strict=True)):
                assert one == other, f"{origin} differs on {core} after scan {scan}"
            if origin.parent == PROJECTS and origin.name != "tiny":
                assert len(set(expected.split())) > 60, f"{origin} hardly runs"
    record(
        programs_compared=len(origins),
        ladder=languages[".il"],
        Simple_C=languages[".m"],
        macros=languages[".mcr"],
    )
    assert languages[".il"] > 200 and languages[".m"] > 0 and languages[".mcr"] > 0


@pytest.mark.parametrize(
    ("mix", "size"),
    [("machine", 1000), ("machine", 8000), ("logic", 8000), ("mixed", 8000), ("realistic", 8000)],
)
def test_fusion_beats_the_plain_interpreter(mix: str, size: int, tmp_path: Path) -> None:
    program = tmp_path / "main.il"
    program.write_text(run(BUILT / "instruction-list", mix, str(size)))
    build(program, tmp_path / "count.rvm")
    steps = build(program, tmp_path / "count.bin", "--format", "fx").stat().st_size // 2
    counts = {core: json.loads(probe(core, tmp_path, "-icount", "shift=0")) for core in CORES}

    def instructions(core: str, count: int) -> float:
        return float(count * CORES[core].instructions_a_count / counts[core]["scans"])

    for inputs in ["quiet", "busy"] if mix == "machine" else ["busy"]:
        figures = {}
        for core, counted in counts.items():
            ours, plain = (instructions(core, counted[inputs][it]) for it in ["rungvm", "plain"])
            figures[core] = f"{ours / steps:.2f} against {plain / steps:.2f}"
            assert instructions(core, counted["known"]) == pytest.approx(10_000, rel=0.002)
            assert counted[inputs]["agree"] and ours < plain
        record(workload=mix, inputs=inputs, steps=steps, **figures)
