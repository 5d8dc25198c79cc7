"""Other people's clients, and `rungvm link`, against `rungvm serve`."""

import re
from pathlib import Path

import pytest
from pymodbus import FramerType
from pymodbus.client import ModbusSerialClient

from conftest import RUNGVM, eventually, run


@pytest.mark.parametrize("framer", [FramerType.SOCKET, FramerType.RTU, FramerType.ASCII])
def test_pymodbus(serve, framer):
    plc = serve("--link", "pty")
    is_tcp = framer == FramerType.SOCKET
    client = plc.client if is_tcp else ModbusSerialClient(plc.places["link"], framer=framer)
    assert client.connect()
    values = list(range(0x0D00, 0x0D00 + 123))
    assert not client.write_registers(1100, values).isError()
    assert client.read_holding_registers(1100, count=125).registers == [*values, 0, 0]
    client.write_register(1009, 21)
    eventually(lambda: client.read_input_registers(1010).registers, [42])
    client.write_coil(1025, True)
    eventually(lambda: client.read_coils(256).bits[0], True)
    bits = [number % 3 == 0 for number in range(40)]
    client.write_coils(1030, bits)
    assert client.read_discrete_inputs(1030, count=40).bits == bits
    assert client.read_holding_registers(4999, count=2).exception_code == 2
    assert not client.mask_write_register(address=1100, and_mask=0x0F00, or_mask=0x0025).isError()
    both = client.readwrite_registers(
        read_address=1100, read_count=2, write_address=1101, values=[7]
    )
    assert both.registers == [0x0D25, 7]
    assert client.diag_query_data(b"\xa5\x37").message == b"\xa5\x37"
    assert client.diag_read_bus_exception_error_count().message == 1
    assert client.read_device_information().information[0] == b"rungvm"
    assert client.read_exception_status().exception_code == 1
    client.close()


@pytest.mark.parametrize("mode", ["tcp", "rtu"])
def test_mbpoll(serve, mode):
    plc = serve("--link", "pty", toml='[link]\nmap = "fx"')
    tcp, rtu = ["-p", str(plc.port), "127.0.0.1"], ["-P", "none", plc.places["link"]]
    command = ["mbpoll", "-m", mode, "-0", "-1", "-o", "10", *(tcp if mode == "tcp" else rtu)]
    assert run(*command, "-r", "0", "21").returncode == 0
    eventually(lambda: re.findall(r"\]:\s+(\d+)", run(*command, "-r", "1").stdout), ["42"])


@pytest.mark.parametrize("device", ["pty", "0"])
def test_node_fxplc(serve, device):
    plc = serve("--fx-port", device)
    done = run("node", Path(__file__).with_name("fx-client.js"), plc.places["fx-port"])
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("protocol", ["t100m", "omron", "modbus-rtu", "modbus-ascii", "modbus-tcp"])
def test_link_command(serve, protocol):
    plc = serve("--link", "pty")
    place = plc.places["modbus-tcp" if protocol == "modbus-tcp" else "link"]
    link = [RUNGVM, "link", place, "--protocol", protocol, "--timeout", "20s"]
    assert run(*link, "write", "D10=-21", "M1=1", "X11=1", "D20:i32=100000").returncode == 0
    eventually(lambda: run(*link, "read", "D11", "Y0").stdout, "D11 = -42\nY0 = 1\n")
    assert (plc.d(20), plc.d(21)) == (100000 % 65536, 1)
    assert run(*link, "watch", "--count", "1", "D20:i32").stdout.splitlines() == [
        "X0    . . . . . . . .    Y0    1 . . . . . . .",
        "X10   . 1 . . . . . .    Y10   . . . . . . . .",
        "D20:i32 = 100000",
    ]
    command, reply, refused = {
        "t100m": ("RVD0015", "RVD0001", "RVD0FA1"),
        "omron": ("RD00210001", "RD000001", "RD40000002"),
    }.get(protocol, ("03 03FC 0001", "03 02 00 01", "03 1388 0001"))
    assert run(*link, "send", command).stdout == reply + "\n"
    done = run(*link, "send", refused)
    assert done.returncode == 1 and "station 1 refused" in done.stderr
