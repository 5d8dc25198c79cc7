"""A write that would undo one that no scan has seen waits for that scan."""

import json
import socket
import struct
import urllib.request

import pytest

from conftest import eventually
from rig import fx_request

PRESSES = "LDP M0\nINC D1\nLDF M0\nINC D2\nEND\n"
M0 = 1024


def modbus(function, address, value):
    return struct.pack(">HHHBBHH", 1, 0, 6, 1, function, address, value)


def write_m0(on):
    return modbus(5, M0, 0xFF00 * on)


def rtu(message):
    crc = 0xFFFF
    for byte in message:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 * (crc & 1)
    return message + struct.pack("<H", crc)


def exchange(line, request):
    line.sendall(request)
    return line.recv(300)


def post(plc, **request):
    with urllib.request.urlopen(plc.places["http"] + "api", json.dumps(request).encode()) as reply:
        return json.load(reply)


def writers(plc):
    lines = {name: plc.connect(name) for name in ("modbus-tcp", "link", "fx-port", "mc")}
    udp = socket.socket(type=socket.SOCK_DGRAM)
    udp.settimeout(20)
    udp.connect(plc.address("mc"))
    return {
        "modbus-tcp": lambda on: exchange(lines["modbus-tcp"], write_m0(on)),
        "modbus-rtu": lambda on: exchange(lines["link"], rtu(write_m0(on)[6:])),
        "t100m": lambda on: exchange(lines["link"], b"WR00%02X*\r" % on),
        "fx-port": lambda on: fx_request(lines["fx-port"], "70008" if on else "80008"),
        "fx-bytes": lambda on: fx_request(lines["fx-port"], f"1010001{on:02X}"),
        "mc": lambda on: exchange(lines["mc"], b"02FF000A4D20000000000100%d0" % on),
        "mc-udp": lambda on: exchange(udp, b"02FF000A4D20000000000100%d0" % on),
        "http": lambda on: post(plc, op="write", address="M0", value=on),
    }


def test_every_press_is_scanned_whoever_presses_and_releases(serve):
    plc = serve("--link", "0", "--fx-port", "0", "--mc", "0", "--http", "0", program=PRESSES)
    all_writers = writers(plc).values()
    for press in all_writers:
        for release in all_writers:
            press(1)
            release(0)
    eventually(lambda: (plc.d(1), plc.d(2)), (64, 64))


@pytest.mark.parametrize("constant_scan", ["", "LD M8000\nMOV K35 D8039\nOUT M8039\n"])
def test_presses_in_one_segment_are_scanned_even_if_the_client_leaves(serve, constant_scan):
    plc = serve(program=constant_scan + PRESSES)
    with plc.connect() as line:
        line.sendall((write_m0(1) + write_m0(0)) * 10)
    eventually(lambda: (plc.d(1), plc.d(2)), (10, 10))


def test_nothing_else_waits(serve):
    # There is one scan, at the start.
    plc = serve("--period", "60s")
    with plc.connect() as line, plc.connect() as held:
        for register in [1100, 1101, 1100]:
            assert exchange(line, modbus(6, register, 7)) == modbus(6, register, 7)
        assert exchange(line, write_m0(1)) == write_m0(1)
        assert exchange(line, modbus(5, M0 + 1, 0xFF00)) == modbus(5, M0 + 1, 0xFF00)
        # Its first word is free, and its second is not.
        held.sendall(struct.pack(">HHHBBHHBHH", 1, 0, 11, 1, 16, 1099, 2, 4, 8, 8))
        held.settimeout(0.5)
        with pytest.raises(TimeoutError):
            held.recv(1)
        assert plc.client.read_holding_registers(1099, count=3).registers == [0, 7, 7]
