"""The merged HEX file under QEMU, from outside."""

from pathlib import Path

import pytest

import fx_tool
from board import Board
from conftest import Boot
from tools import PROJECTS, build, eventually, project

SETTINGS = """
[memory]
include = ["D0-D299", "M0-M15"]
[link]
map = "fx"
whole_map = false
[retain]
save_every = "10ms"
"""
DOUBLER = "LD M8000\nADD D0 D0 D1\nLD M1\nOUT Y0\nOUT T0 K3\nLD T0\nOUT Y7\nEND\n"
MONITOR_RUN = 0x1E00


def multiplier(factor: int, padding: int = 0) -> str:
    """D1 is D0 times the factor, and Y2 is on."""
    rungs = "".join(f"LD M{n % 9}\nANI M{n % 7}\nOUT M{100 + n}\n" for n in range(padding))
    return f"{rungs}LD M8000\nMUL D0 K{factor} D1\nOUT Y2\nEND\n"


def steps_of(ladder: str, folder: Path) -> bytes:
    (folder / "download.il").write_text(ladder)
    return build(folder / "download.il", folder / "download.bin", "--format", "fx").read_bytes()


def multiplies_by(board: Board, factor: int) -> None:
    board.modbus.write_register(0, 21)
    eventually(lambda: board.d(1), 21 * factor)


@pytest.fixture
def firmware() -> str:
    return "full"


@pytest.fixture
def board(boot: Boot, firmware: str, tmp_path: Path) -> Board:
    return boot(firmware, project(tmp_path / "doubler", DOUBLER, SETTINGS))


def test_a_modbus_client_drives_the_ladder(board: Board) -> None:
    multiplies_by(board, 2)
    assert board.leds() == 0
    board.modbus.write_coil(1, True)
    eventually(board.leds, 0b1000_0001)
    values = list(range(1000, 1123))
    board.modbus.write_registers(10, values)
    assert board.modbus.read_holding_registers(10, count=125).registers == [*values, 0, 0]


def test_a_download_replaces_the_program_for_good(
    board: Board, boot: Boot, firmware: str, tmp_path: Path
) -> None:
    board.modbus.write_register(200, 4711)
    for factor in [3, 4, 5]:
        steps = steps_of(multiplier(factor, padding=200), tmp_path)
        assert fx_tool.download(board.fx_port, steps)
        multiplies_by(board, factor)
        assert (board.leds(), board.d(200)) == (0b100, 4711)
        assert fx_tool.upload(board.fx_port, len(steps)) == steps
        board = boot(firmware, board.cut_power())
        multiplies_by(board, factor)


def test_a_stopped_plc_stays_stopped_through_a_download(board: Board, tmp_path: Path) -> None:
    fx_tool.stop(board.fx_port)
    assert fx_tool.download(board.fx_port, steps_of(multiplier(3), tmp_path))
    # GX software writes the parameters by themselves, such as the title.
    assert fx_tool.write(board.fx_port, 0x8010, b"PUMP")
    assert fx_tool.ask(board.fx_port, "B") == fx_tool.ACK
    assert fx_tool.upload(board.fx_port, 4, address=0x8010) == b"PUMP"
    assert (board.modbus.read_coils(MONITOR_RUN).bits[0], board.leds()) == (False, 0)
    fx_tool.start(board.fx_port)
    multiplies_by(board, 3)


def test_a_bad_download_leaves_the_old_program(
    board: Board, boot: Boot, firmware: str, tmp_path: Path
) -> None:
    good = steps_of(multiplier(3), tmp_path)
    unknown_instruction, no_end = b"\x01\x00" + good, good[:-2]
    too_large = steps_of("LD X0\n" + "CML K2X0 D0Z0\n" * 1590 + "END\n", tmp_path)
    for steps in [unknown_instruction, no_end, too_large]:
        assert not fx_tool.download(board.fx_port, steps)
        multiplies_by(board, 2)
    assert fx_tool.send_steps(board.fx_port, good)
    multiplies_by(boot(firmware, board.cut_power()), 2)


def test_latched_devices_outlast_a_power_cut(board: Board, boot: Boot, firmware: str) -> None:
    journal = board.symbols["_retained_start"], board.symbols["_retained_end"]
    board.modbus.write_registers(199, [7, 0xBEEF])
    eventually(lambda: b"\xef\xbe" in board.memory(*journal), True)
    # A reply comes between scans, so the save is whole by then.
    assert board.d(199) == 7
    board = boot(firmware, board.cut_power())
    assert (board.d(199), board.d(200)) == (0, 0xBEEF)


def test_the_watchdog_turns_the_outputs_off(boot: Boot, tmp_path: Path) -> None:
    ladder = "LD M8000\nOUT Y0\nP0\nLD M1\nCJ P0\nEND\n"
    board = boot("full", project(tmp_path / "hangs", ladder, SETTINGS))
    eventually(board.leds, 1)
    board.modbus.write_coil(1, True)
    eventually(board.leds, 0)
    assert board.d(8061) == 6105


def test_a_stack_overflow_turns_the_outputs_off(board: Board, boot: Boot, tmp_path: Path) -> None:
    multiplies_by(board, 2)
    # The first word of flash is the top of the stack. This much serves a scan, but no download.
    top = board.symbols["_stack_end"] + board.stack_used() + 1024
    board = boot("full", top.to_bytes(4, "little") + board.cut_power()[4:])
    board.modbus.write_coil(1, True)
    eventually(board.leds, 0b1000_0001)
    assert fx_tool.send_steps(board.fx_port, steps_of(multiplier(3), tmp_path))
    board.fx_port.send(fx_tool.frame("B"))
    eventually(board.leds, 0)


def test_the_master_polls_another_station(boot: Boot) -> None:
    board = boot("full", PROJECTS / "ladder")

    def answer_once() -> int:
        assert board.wires["master"].read(8) == bytes.fromhex("02 03 0005 0001 9438")
        board.wires["master"].send(bytes.fromhex("02 03 02 002A 7D9B"))
        return board.d(60)

    eventually(answer_once, 42)


def test_simple_c_answers_on_the_uart_and_by_text_message(boot: Boot) -> None:
    board = boot("full", PROJECTS / "full")
    assert board.wires["modem"].read_through(b"\r") == b"ATE0+CMGF=1;+CSDH=1;+CNMI=2,2\r"
    board.wires["modem"].send(
        b'\r\nOK\r\n\r\n+CMT: "10000000001","","26/03/01,08:30:00+00"\r\npump on\r\n'
    )
    board.wires["modem"].read_through(b'AT+CMGS="10000000002"\r')
    board.wires["modem"].send(b"\r\n> ")
    assert board.wires["modem"].read_through(b"\x1a") == b"running\x1a"
    eventually(lambda: board.leds() & 0b100, 0b100)
    # One byte, because a busy host could put a silence between two.
    board.wires["uart"].send(bytes([41]))
    assert board.wires["uart"].read(1) == bytes([42])
