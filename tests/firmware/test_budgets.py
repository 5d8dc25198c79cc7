"""Flash, RAM and stack, and what the linked binaries must not contain."""

import re
import struct
from pathlib import Path

import pytest

import fx_tool
from board import Board
from budgets import BUDGETS, hold_to
from conftest import Boot
from tools import PROJECTS, RUNGVM, build, elf, eventually, project, record, run, symbols

DESCRIPTOR = b"\x7frungvm runtime\0"
PANIC = re.compile(r"panic|rust_begin_unwind|unwrap_failed|expect_failed")
ALLOCATOR = re.compile(r"alloc|sbrk")


# The vendors' crates can panic, so this is of the builds without one.
@pytest.mark.parametrize("binary", ["basic", "full", "tiny", "library"])
def test_no_panic_and_no_allocator_is_linked(binary: str) -> None:
    names = symbols(elf(binary))
    assert any("rungvm::machine" in name for name in names)
    assert [name for name in names if PANIC.search(name) or ALLOCATOR.search(name)] == []


def test_both_would_be_noticed() -> None:
    assert any(map(PANIC.search, symbols(elf("probe-m3"))))
    assert any(map(ALLOCATOR.search, symbols(elf("motor"))))


def use_modbus(board: Board) -> None:
    """Takes the paths that need the most stack."""
    eventually(lambda: board.d(0) > 1500, True)
    assert not board.modbus.write_registers(20, [1] * 100).isError()
    assert len(board.modbus.read_coils(0x1E00, count=8).bits) == 8


def use_the_other_protocols(board: Board) -> None:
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
    program = PROJECTS / "basic" if firmware == "basic" else BUDGETS[firmware].program
    if firmware == "rc":
        # The machine that stands in lacks the master port's USART, so a poll would wait for ever.
        settings = (program / "plc.toml").read_text().partition("[[link.master]]")[0]
        program = project(folder / "slave", (program / "main.il").read_text(), settings)
    board = boot(firmware, program)
    board.wait_for_uart()
    if firmware == "basic":
        eventually(lambda: board.leds() & 1, 1)
        return board.stack_used()
    use_modbus(board)
    if firmware == "c8":
        # M8037 stops it, which saves the retained data.
        assert not board.modbus.write_coil(0x1E00 + 37, True).isError()
        eventually(lambda: board.modbus.read_coils(0x1E00).bits[0], False)
        return board.stack_used()
    use_the_other_protocols(board)
    if firmware == "full":
        assert takes_a_download(board, folder)
        eventually(board.leds, 0b1000)
    else:
        # The download is lowered without an error, but this machine cannot write its flash.
        assert not takes_a_download(board, folder) and board.d(8065) == 0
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
    assert devices <= ram_for_programs(firmware)
    # This includes all that is set aside for programs and downloads.
    static = sizes["data"] + sizes["bss"]
    stack = deepest_stack(firmware, boot, tmp_path)
    record(build=firmware, static=static, of_which_devices=devices, stack=stack, RAM=static + stack)
    hold_to(firmware, "ram", static + stack, request)


def test_the_budgeted_programs_are_what_their_budgets_ask_for(tmp_path: Path) -> None:
    report = run(RUNGVM, "check", BUDGETS["c8"].program)
    assert int(report.split("ladder")[1].split()[0]) >= 1000
    assert "float" in report and "pulse_outputs" in report
    for firmware, budget in BUDGETS.items():
        build(budget.program, tmp_path / "plc.hex", "--format", "hex", "--runtime", elf(firmware))
