"""The three boards, from their HEX files."""

from pathlib import Path

import pytest

from board import Board
from conftest import Boot
from tools import build, elf, eventually, project

SETTINGS = """
[memory]
include = ["D0-D3", "D200"]
gaps = true
[link]
map = "fx"
whole_map = false
[retain]
save_every = "50ms"
"""
# Y0 follows X0 or M0 after 0.3 s, and Y1 follows M1. D1 is twice D0, and D2 counts what X0 does.
LADDER = """LD X0\nOR M0\nOUT T0 K3\nLD T0\nOUT Y0\nLD M1\nOUT Y1
LD M8000\nADD D0 D0 D1\nLDP X0\nADD D2 K1 D2\nEND\n"""
# The pins of X0, Y0 and Y1.
PINS = {"microbit": (3, 2, 1), "hifive1": (9, 0, 1)}


def running(firmware: str, boot: Boot, folder: Path) -> Board:
    board = boot(firmware, project(folder / "program", LADDER, SETTINGS))
    board.wait_for_uart()
    return board


@pytest.mark.parametrize("firmware", ["microbit", "hifive1", "f100"])
def test_it_answers_modbus(firmware: str, boot: Boot, tmp_path: Path) -> None:
    board = running(firmware, boot, tmp_path)
    board.modbus.write_register(0, 21)
    eventually(lambda: board.d(1), 42)
    assert board.modbus.read_holding_registers(4000).isError()


@pytest.mark.parametrize("firmware", PINS)
def test_a_pin_drives_a_timer_and_an_output(firmware: str, boot: Boot, tmp_path: Path) -> None:
    board, (x0, y0, y1) = running(firmware, boot, tmp_path), PINS[firmware]
    assert (board.d(2), board.pin(y0)) == (0, 0)
    board.drive_pin(x0, 1)
    eventually(lambda: board.pin(y0), 1)
    assert (board.d(2), board.pin(y1)) == (1, 0)
    board.drive_pin(x0, 0)
    board.modbus.write_coil(1, True)
    eventually(lambda: (board.pin(y0), board.pin(y1)), (0, 1))


def test_the_microbit_finds_its_retained_data_after_a_reset(boot: Boot, tmp_path: Path) -> None:
    board = running("microbit", boot, tmp_path)
    journal = board.symbols["_retained_start"], board.symbols["_retained_end"]
    for value in [0xBEEF, 0x1234]:
        board.modbus.write_register(0, 7)
        board.modbus.write_register(200, value)
        stored = value.to_bytes(2, "little")
        eventually(lambda: stored in board.memory(*journal), True)  # noqa: B023
        # A reply comes between scans, so the save is whole by then.
        assert board.d(0) == 7
        board.ask("system_reset")
        board.wait_for_uart()
        assert (board.d(0), board.d(200)) == (0, value)


def test_the_stm32_writes_the_pins_of_its_table(tmp_path: Path) -> None:
    """QEMU has no model of its pins, but logs each write to them."""
    program, log = project(tmp_path / "program", LADDER, SETTINGS), tmp_path / "log"
    flash = build(program, tmp_path / "plc.hex", "--format", "hex", "--runtime", elf("f100"))
    board = Board(tmp_path, "f100", [str(flash)], "-d", "unimp", "-D", str(log))
    try:
        board.wait_for_uart()
        # QEMU's pins read low, which the table takes for on. So X0 is on, and then Y0 on PB0.
        eventually(lambda: board.modbus.read_coils(0x3300).bits[0], True)
    finally:
        board.ask("quit")
        board.close()
    writes = log.read_text().splitlines()
    log.unlink()
    bsrr = "GPIOB: unimplemented device write (size 4, offset 0x010, value {:#010x})"
    assert writes.index(bsrr.format(1 << 16)) < writes.index(bsrr.format(1))
    assert bsrr.format(1 << 17) in writes and bsrr.format(1 << 1) not in writes


@pytest.mark.parametrize("firmware", ["microbit", "hifive1", "f100"])
def test_without_a_program_it_says_so(firmware: str, tmp_path: Path) -> None:
    board = Board(tmp_path, firmware, [str(elf(firmware))])
    try:
        assert board.link.read_through(b"\n").endswith(b"rungvm: there is no program\r\n")
    finally:
        board.close()
