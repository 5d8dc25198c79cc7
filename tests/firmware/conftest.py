"""Boots boards, and prints the figures at the end."""

from collections.abc import Callable, Iterator
from pathlib import Path

import pytest

from board import Board
from tools import build, elf, figures, symbols

# Takes a firmware's name, and a program to merge into it or the bytes of a whole flash.
Boot = Callable[[str, Path | bytes], Board]


def erased_pages(firmware: str, folder: Path) -> list[str]:
    """What makes the unused flash of an STM32 read as a chip's does. QEMU's reads as zeros."""
    if firmware not in ("c8", "rc"):
        return []
    places = symbols(elf(firmware))
    start = places.get("_download_start", places["_retained_start"])
    (folder / "erased").write_bytes(b"\xff" * (places["_retained_end"] - start))
    return [f"{folder / 'erased'},addr={start},force-raw=on"]


@pytest.fixture
def boot(tmp_path: Path) -> Iterator[Boot]:
    boards: list[Board] = []

    def start(firmware: str, contents: Path | bytes) -> Board:
        flash = tmp_path / f"flash{len(boards)}"
        if isinstance(contents, Path):
            build(contents, flash, "--format", "hex", "--runtime", elf(firmware))
            boards.append(
                Board(tmp_path, firmware, [str(flash), *erased_pages(firmware, tmp_path)])
            )
        else:
            flash.write_bytes(contents)
            boards.append(Board(tmp_path, firmware, [f"{flash},addr=0,force-raw=on"]))
        return boards[-1]

    yield start
    for board in boards:
        board.close()


def pytest_terminal_summary(terminalreporter: pytest.TerminalReporter) -> None:
    for heading, rows in figures.items():
        terminalreporter.write_line("")
        for row in [heading, " | ".join("---" for _ in heading.split("|")), *rows]:
            terminalreporter.write_line(f"| {row} |")
