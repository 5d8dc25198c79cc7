"""The soft PLC itself: signals, state, online change, limits and channels."""

import fcntl
import os
import re
import select
import signal
import socket
import struct
import termios
import time
import urllib.request

import pytest
import serial

from conftest import RUNGVM, eventually, run

COUNTER = "LD M8000\nINC D1\nEND\n"


def read_request(transaction, count=1):
    return struct.pack(">HHHBBHH", transaction, 0, 6, 1, 3, 1099, count)


def test_a_signal_saves_what_is_latched(serve, tmp_path):
    plc = serve("--state", tmp_path / "state")
    plc.client.write_registers(999 + 199, [5, 6])
    assert plc.end(signal.SIGTERM) == 0
    plc = serve("--state", tmp_path / "state")
    assert (plc.d(199), plc.d(200)) == (0, 6)


def test_watch_changes_online_and_survives_a_mistake(serve, tmp_path):
    plc = serve("--watch")
    plc.client.write_register(1009, 5)
    (tmp_path / "main.il").write_text("LD X9\nEND\n")
    eventually(lambda: "the old program runs on" in plc.log.read_text(), True)
    assert plc.d(11) == 10
    (tmp_path / "main.il").write_text("LD M8000\nADD D10 K1 D11\nEND\n")
    eventually(lambda: plc.d(11), 6)


def test_read_only(serve):
    plc = serve("--read-only")
    assert plc.client.write_register(1099, 1).exception_code == 1
    assert plc.d(100) == 0


def test_many_requests_in_one_segment(serve):
    with serve().connect() as client:
        client.sendall(b"".join(map(read_request, range(200))))
        replies = b"".join(struct.pack(">HHHBBBH", n, 0, 5, 1, 3, 2, 0) for n in range(200))
        assert client.makefile("rb").read(len(replies)) == replies


def test_clients_are_capped(serve):
    plc = serve("--max-clients", "1")
    assert plc.d(100) == 0
    with plc.connect() as second:
        assert second.recv(1) == b""
    assert plc.d(100) == 0


def test_a_client_that_never_reads_holds_nobody_up(serve):
    plc = serve(program=COUNTER)
    with plc.connect() as deaf, plc.connect() as half:
        half.sendall(read_request(0)[:5])
        deaf.setblocking(False)
        assert deaf.send(read_request(0, 125) * 50_000) > 0
        first = plc.d(1)
        eventually(lambda: plc.d(1) > first + 50, True)


def test_a_serial_device_checks_parity_and_is_answered_after_a_silence(serve):
    ours, device = os.openpty()
    serve("--link", os.ttyname(device), "--baud", "300,8N1")
    parity = termios.INPCK | termios.IGNPAR
    assert termios.tcgetattr(device)[0] & parity == parity
    began = time.monotonic()
    # Modbus RTU reads coil 0, which is off.
    os.write(ours, bytes.fromhex("01 01 0000 0001 FDCA"))
    assert select.select([ours], [], [], 20)[0]
    assert time.monotonic() - began >= 3.5 * 10 / 300
    assert os.read(ours, 64) == bytes.fromhex("01 01 01 00 5188")


def test_each_serial_device_has_its_own_format(serve):
    (_, first), (_, second) = os.openpty(), os.openpty()
    serve("--link", f"{os.ttyname(first)},2400,7E2", "--link", os.ttyname(second), "--baud", "9600")
    # A pty keeps the stop bits, but neither the size nor the parity.
    stop_bits = [termios.tcgetattr(device)[2] & termios.CSTOPB for device in (first, second)]
    assert stop_bits == [termios.CSTOPB, 0]
    assert [speed_of(first), speed_of(second)] == [2400, 9600]


def speed_of(device):
    """From Linux's `termios2`, which holds any speed."""
    get_termios2 = 0x802C542A
    return struct.unpack_from("I", fcntl.ioctl(device, get_termios2, bytes(44)), 40)[0]


def test_the_panel_is_built_in(serve):
    page = serve("--http", "0").places["http"]
    html = urllib.request.urlopen(page).read().decode()
    files = re.findall(r'(?:src|href)="\./(.+?)"', html)
    assert "data-attached" in html and len(files) == 2
    assert all(urllib.request.urlopen(page + file).read() for file in files)


def test_uart_on_a_pty_and_on_tcp(serve):
    echo = "LD M8000\nSET M8161\nRS D10 K3 D10 K3\nLD M8123\nSET M8122\nRST M8123\nEND\n"
    with serial.Serial(serve("--uart", "pty", program=echo).places["uart"], timeout=20) as line:
        line.write(b"abc")
        assert line.read(3) == b"abc"
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(20)
        serve("--uart", str(server.getsockname()[1]), program=echo)
        with server.accept()[0] as peer:
            peer.settimeout(20)
            peer.sendall(b"xyz")
            assert peer.makefile("rb").read(3) == b"xyz"


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ([], 1, "watchdog"),
        (["--master", "1=pty"], 2, "no [[link.master]] with port = 1"),
        (["--link", "/no/such/tty"], 2, "link: cannot open /no/such/tty"),
        (["--baud", "9600,9N1"], 2, "7 or 8 data bits"),
        (["--link", "502,9600"], 2, "a TCP address has no speed"),
        (["--period", "0s"], 2, "--period is"),
    ],
)
def test_exit_status(tmp_path, options, status, message):
    (tmp_path / "main.il").write_text("P0\nLD M8000\nCJ P0\nEND\n")
    done = run(RUNGVM, "serve", tmp_path, *options)
    assert done.returncode == status and message in done.stderr
