"""Flash, RAM and stack, and what the linked binaries must not contain."""

import re
import struct
from pathlib import Path

import pytest

import fx_tool
from board import Board
from budgets import BUDGETS, hold_to
from conftest import Boot
from tools import PROJECTS, build, elf, eventually, record, run, symbols

DESCRIPTOR = b"\x7frungvm runtime\0"
PANIC = re.compile(r"panic|rust_begin_unwind|unwrap_failed|expect_failed")
ALLOCATOR = re.compile(r"alloc|sbrk")


@pytest.mark.parametrize("binary", [*BUDGETS, "library"])
def test_no_panic_and_no_allocator_is_linked(binary: str) -> None:
    names = symbols(elf(binary))
    assert any("rungvm::exec" in name for name in names)
    assert [name for name in names if PANIC.search(name) or ALLOCATOR.search(name)] == []


def test_both_would_be_noticed() -> None:
    assert any(map(PANIC.search, symbols(elf("count"))))
    assert any(map(ALLOCATOR.search, symbols(elf("motor"))))


def use_every_port(board: Board) -> None:
    """Takes the paths that need the most stack."""
    eventually(lambda: board.d(0) > 1500, True)
    assert not board.modbus.write_registers(300, [1] * 123).isError()
    assert len(board.modbus.read_coils(16, count=16).bits) == 16
    board.link.send(b"@01RD0000000156*\r")
    assert board.link.read_through(b"\r").startswith(b"@01RD00")
    board.link.send(b"RVD0001*\r")
    assert board.link.read_through(b"\r").startswith(b"RVD")
    assert len(fx_tool.ask(board.fx_port, "01000FF")) == 255
    # This saves the retained data.
    fx_tool.stop(board.fx_port)
    fx_tool.start(board.fx_port)


def takes_a_download(board: Board, folder: Path) -> bool:
    (folder / "short.il").write_text("LD X0\nOR M8000\nANI T0\nOUT Y3\nDEMUL D0 K2 D2\nEND\n")
    steps = build(folder / "short.il", folder / "short.bin", "--format", "fx").read_bytes()
    return fx_tool.download(board.fx_port, steps)


def deepest_stack(firmware: str, boot: Boot, folder: Path) -> int:
    board = boot(firmware, PROJECTS / firmware)
    eventually(lambda: board.leds() & 1, 1)
    if firmware != "basic":
        use_every_port(board)
        if takes_a_download(board, folder):
            eventually(board.leds, 0b1000)
        else:
            assert firmware != "full"
    return board.stack_used()


def sections(firmware: str) -> dict[str, int]:
    names, sizes = map(str.split, run("arm-none-eabi-size", elf(firmware)).splitlines())
    return dict(zip(names[:3], map(int, sizes[:3]), strict=True))


def ram_needed(program: Path, folder: Path) -> int:
    image = build(program, folder / "image.rvm").read_bytes()
    return int(struct.unpack_from("<I", image, 16)[0])


def ram_for_programs(firmware: str) -> int:
    """Word 4 of its descriptor."""
    words = elf(firmware).read_bytes().partition(DESCRIPTOR)[2]
    return int(struct.unpack_from("<5I", words)[4])


@pytest.mark.parametrize("firmware", BUDGETS)
def test_flash_budget(firmware: str, tmp_path: Path, request: pytest.FixtureRequest) -> None:
    sizes = sections(firmware)
    runtime = sizes["text"] + sizes["data"]
    image = build(BUDGETS[firmware].program, tmp_path / "image.rvm").stat().st_size
    record(build=firmware, runtime=runtime, image=image, flash=runtime + image)
    hold_to(firmware, "flash", runtime + image, request)


@pytest.mark.parametrize("firmware", BUDGETS)
def test_ram_budget(
    firmware: str, boot: Boot, tmp_path: Path, request: pytest.FixtureRequest
) -> None:
    sizes = sections(firmware)
    devices = ram_needed(BUDGETS[firmware].program, tmp_path)
    # The static RAM includes all that is set aside for programs and downloads. Where that is too
    # little for the program, the figure is that of a firmware with just enough.
    static = sizes["data"] + sizes["bss"] + max(0, devices - ram_for_programs(firmware))
    stack = deepest_stack(firmware, boot, tmp_path)
    record(build=firmware, static=static, of_which_devices=devices, stack=stack, RAM=static + stack)
    hold_to(firmware, "ram", static + stack, request)


# What the budgets ask for besides sizes.


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="basic has too little RAM for motor")
def test_basic_has_room_for_its_budgeted_program(tmp_path: Path) -> None:
    assert ram_needed(BUDGETS["basic"].program, tmp_path) <= ram_for_programs("basic")


@pytest.mark.xfail(strict=True, raises=AssertionError, reason="ladder is built without downloads")
def test_ladder_takes_downloads_as_its_budget_asks(boot: Boot, tmp_path: Path) -> None:
    assert takes_a_download(boot("ladder", PROJECTS / "ladder"), tmp_path)
