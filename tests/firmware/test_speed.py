"""Thumb instructions for each FX step, on the workloads of the benchmarks."""

import json
from pathlib import Path

import pytest

from board import Board
from tools import BUILT, build, elf, record, run, symbols


@pytest.mark.parametrize(
    ("mix", "size"),
    [
        ("machine", 1000),
        ("machine", 8000),
        ("logic", 1000),
        ("logic", 8000),
        ("mixed", 8000),
        ("realistic", 8000),
    ],
)
def test_fusion_beats_the_plain_interpreter(mix: str, size: int, tmp_path: Path) -> None:
    program = tmp_path / "main.il"
    program.write_text(run(BUILT / "instruction-list", mix, str(size)))
    image = build(program, tmp_path / "image.rvm")
    words = build(program, tmp_path / "steps.bin", "--format", "fx")
    places = symbols(elf("count"))
    loads = [
        str(elf("count")),
        f"{image},addr={places['_program_start']},force-raw=on",
        f"{words},addr={places['_download_start']},force-raw=on",
    ]
    board = Board(tmp_path, "count", loads, shift=0)
    try:
        counted = json.loads(board.link.read_through(b"\n"))
    finally:
        board.close()

    steps = words.stat().st_size // 2
    activities = ["quiet", "busy"] if mix == "machine" else ["busy"]
    for inputs in activities:
        record(
            workload=mix,
            inputs=inputs,
            steps=steps,
            image_bytes_a_step=f"{image.stat().st_size / steps:.1f}",
            rungvm=f"{counted[inputs]['rungvm'] / steps:.1f}",
            plain_interpreter=f"{counted[inputs]['plain'] / steps:.1f}",
        )
    assert counted["known"] == pytest.approx(10_000, rel=0.002)
    for inputs in activities:
        assert counted[inputs]["agree"]
        assert counted[inputs]["rungvm"] < counted[inputs]["plain"]
