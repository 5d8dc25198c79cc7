"""`rungvm.exe` under Wine. `.ci/run windows` builds it, with console.exe beside it."""

import os
import select
import shutil
import socket
import subprocess
import urllib.request
from pathlib import Path

import pytest

from conftest import RUNGVM, eventually, run
from rig import MOTOR, download, inputs, master, outputs

ROOT = Path(__file__).parents[3]
CONSOLE_EVENTS = {"Ctrl-C": 0, "Ctrl-Break": 1, "the closing of the console": 2}


def rungvm(*arguments):
    return run("wine", RUNGVM, *arguments)


@pytest.fixture
def start(serve):
    started = []

    def start(*options, **project):
        launcher = "wine", Path(RUNGVM).with_name("console.exe"), "--", RUNGVM
        started.append(serve(*options, launcher=launcher, stdin=subprocess.PIPE, **project))
        return started[-1]

    yield start
    for plc in started:
        plc.process.stdin.close()
        plc.process.wait(20)


def end(plc, event="Ctrl-C"):
    print(CONSOLE_EVENTS[event], file=plc.process.stdin, flush=True)
    return plc.process.wait(30)


@pytest.fixture
def com5():
    """Our end of a pty that is COM5 to Windows."""
    ours, theirs = os.openpty()
    link = Path(os.environ["WINEPREFIX"], "dosdevices/com5")
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(theirs))
    # It stays open. Wine's server takes it for its terminal, and would get SIGHUP.
    return ours


def read(line, count):
    found = b""
    while len(found) < count and select.select([line], [], [], 20)[0]:
        found += os.read(line, count - len(found))
    return found


def test_the_scenarios_pass_with_cr_lf(tmp_path):
    for folder in ("examples", "tests/scenarios"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    texts = [".scn", ".il", ".m", ".c", ".h", ".mcr", ".toml"]
    for file in (file for file in tmp_path.rglob("*") if file.suffix in texts):
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    done = subprocess.run(
        ["wine", RUNGVM, "test", "."], cwd=tmp_path, capture_output=True, text=True
    )
    count = len(list(tmp_path.rglob("*.scn")))
    assert done.stdout.endswith(f"{count} passed, 0 failed\n") and count > 400, done.stdout


def test_the_other_commands(tmp_path):
    motor = ROOT / "examples/motor"
    assert "ok" in rungvm("check", motor).stdout
    assert "LD" in rungvm("list", motor).stdout
    assert rungvm("build", motor, "-o", tmp_path / "motor.rvm").returncode == 0
    assert (tmp_path / "motor.rvm").read_bytes() == (motor / "motor.rvm").read_bytes()
    (tmp_path / "main.il").write_text("LD M8002\nINC D200\nEND\n")
    count = "run", tmp_path / "main.il", "--state", tmp_path / "state", "--print", "D200"
    assert [rungvm(*count, "--scans", "2").stdout for _ in range(2)] == ["D200 = 1\n", "D200 = 2\n"]


@pytest.mark.parametrize("event", CONSOLE_EVENTS)
def test_a_console_event_turns_outputs_off_and_saves(start, remote, tmp_path, event):
    toml = master(outputs(2, 'every = "1h"'), inputs(3), keys='timeout = "60s"')
    plc = start(*remote.options, "--state", tmp_path / "state", program=MOTOR, toml=toml)
    eventually(lambda: remote.coils, {2: 1})
    plc.client.write_register(999 + 200, 6)
    end(plc, event)
    assert remote.coils == {2: 0}
    plc.logs(f"ended by {event}")
    assert start("--state", tmp_path / "state").d(200) == 6


def test_tcp_udp_and_http(start):
    plc = start("--mc", "0", "--http", "0", program="LDP M0\nINC D1\nEND\n")
    for on in [True, False] * 20:
        plc.client.write_coil(1024, on)
    assert rungvm("link", plc.places["modbus-tcp"], "read", "D1").stdout == "D1 = 20\n"
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(20)
        for _ in range(2):
            udp.sendto(b"01FF000A4420000000010100", plc.address("mc"))
            assert udp.recv(99) == b"81000014"
    assert b"data-attached" in urllib.request.urlopen(plc.places["http"]).read()


def test_a_download_and_a_change_of_the_project(start, tmp_path):
    options = "--fx-port", "0", "--state", tmp_path / "state", "--watch"
    plc = start(*options)
    with plc.connect("fx-port") as line:
        assert download(line)
    assert end(plc) == 0
    plc = start(*options)
    eventually(lambda: plc.client.read_coils(256 + 5).bits[0], True)
    (tmp_path / "main.il").write_text("LD M8000\nMOV K3 D1\nEND\n")
    eventually(lambda: plc.d(1), 3)


def test_serve_on_a_com_port(start, com5):
    start("--link", "COM5,9600,8N1")
    for _ in range(3):
        # Modbus RTU reads coil 0, which is off.
        os.write(com5, bytes.fromhex("01 01 0000 0001 FDCA"))
        assert read(com5, 6) == bytes.fromhex("01 01 01 00 5188")


def test_link_on_a_com_port(com5):
    link = "link", "COM5,9600,7E2", "--protocol", "omron", "--timeout", "20s", "read", "D100"
    with subprocess.Popen(["wine", RUNGVM, *link], stdout=subprocess.PIPE, text=True) as client:
        assert read(com5, 17) == b"@01RD0100000157*\r"
        os.write(com5, b"@01RD00002A24*\r")
        assert client.stdout.read() == "D100 = 42\n"
