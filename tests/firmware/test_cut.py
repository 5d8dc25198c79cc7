"""A runtime that `rungvm needs` has cut to projects/tiny, which has only MEAN."""

from pathlib import Path

import pytest

import fx_tool
from conftest import Boot
from test_hex import refusal
from test_plc import steps_of
from tools import PROJECTS, elf, eventually, project, symbols

SETTINGS = (PROJECTS / "tiny/plc.toml").read_text()


def averaging(middle: str = "") -> str:
    return f"LD M8000\nOUT Y1\n{middle}MEAN D2 D1 K2\nEND\n"


def test_it_links_only_what_it_names() -> None:
    for part in ["link::omron", "link::t100m", "op::MoveAny16"]:
        assert any(part in name for name in symbols(elf("full")))
        assert not any(part in name for name in symbols(elf("tiny")))
    routines = [
        sum("routines::table::function" in name for name in symbols(elf(firmware)))
        for firmware in ["tiny", "full"]
    ]
    assert routines[0] == 1 and routines[1] > 200


@pytest.mark.parametrize(
    ("instruction", "complaint"),
    [("SUM D2 D3", "the routine CountBits"), ("ADD D2 K1 D3", "the opcode Add16")],
)
def test_a_hex_file_is_refused_by_instruction(
    instruction: str, complaint: str, tmp_path: Path
) -> None:
    program = project(tmp_path / "more", averaging(instruction + "\n"), SETTINGS)
    said = refusal(program, elf("tiny"), tmp_path)
    assert complaint in said and "main.il:3" in said and "rungvm needs" in said


def test_a_hex_file_is_refused_for_its_protocol(tmp_path: Path) -> None:
    program = project(tmp_path / "omron", averaging(), SETTINGS.replace("modbus-rtu", "omron"))
    assert "protocol that this runtime lacks: omron" in refusal(program, elf("tiny"), tmp_path)


def test_a_download_is_refused_by_instruction(boot: Boot, tmp_path: Path) -> None:
    board = boot("tiny", PROJECTS / "tiny")
    board.modbus.write_registers(2, [10, 20])
    eventually(lambda: board.d(1), 15)
    assert not fx_tool.download(board.fx_port, steps_of(averaging("SUM D2 D3\n"), tmp_path))
    assert (board.d(8065), board.d(8069), board.leds()) == (6506, 2, 0b01)
    assert not fx_tool.download(board.fx_port, steps_of(averaging("OUT T0 K1\n"), tmp_path))
    assert fx_tool.download(board.fx_port, steps_of(averaging(), tmp_path))
    eventually(board.leds, 0b10)
