"""Starts `rungvm serve` on loopback and ptys."""

import os
import re
import socket
import subprocess
import time

import pytest
from pymodbus.client import ModbusTcpClient

from rig import Remote

RUNGVM = os.environ["RUNGVM"]
DOUBLER = "LD M8000\nADD D0 D0 D1\nADD D10 D10 D11\nLD M1\nOUT Y0\nEND\n"


def eventually(read, wanted):
    """The limit only keeps a failure from hanging."""
    deadline = time.monotonic() + 20
    while (found := read()) != wanted and time.monotonic() < deadline:
        time.sleep(0.02)
    assert found == wanted


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


class Plc:
    def __init__(self, folder, options, launcher=(RUNGVM,), **process):
        self.log = folder / "log"
        with self.log.open("w") as log:
            command = [*launcher, "serve", folder, "--modbus-tcp", "0", *options]
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, text=True, **{"stderr": log, **process}
            )
        self.places = {}
        while (line := self.process.stdout.readline()) != "ready\n":
            assert line, self.log.read_text()
            name, place = line.split()
            self.places[name.rstrip(":")] = place
        host, port = self.places["modbus-tcp"].split(":")
        assert host == "127.0.0.1"
        self.port = int(port)
        self.client = ModbusTcpClient(host, port=self.port, timeout=20)

    def d(self, number):
        return self.client.read_holding_registers(999 + number).registers[0]

    def address(self, name):
        host, port = self.places[name].split(":")
        return host, int(port)

    def connect(self, name="modbus-tcp"):
        return socket.create_connection(self.address(name), timeout=20)

    def logs(self, pattern):
        """Waits for a line of the log, after its time."""
        line = re.compile(rf"^\d{{4}}-\d\d-\d\dT[\d:.]{{12}}[+-]\d\d:\d\d .*{pattern}", re.M)
        eventually(lambda: bool(line.search(self.log.read_text())) or self.log.read_text(), True)

    def end(self, signal):
        self.process.send_signal(signal)
        return self.process.wait(20)


@pytest.fixture
def serve(tmp_path):
    started = []

    def start(*options, program=DOUBLER, toml="", is_patient=True, **process):
        (tmp_path / "main.il").write_text(program)
        # A busy machine must not trip the watchdog.
        (tmp_path / "plc.toml").write_text(f'watchdog.time = "30s"\n{toml}' if is_patient else toml)
        started.append(Plc(tmp_path, options, **process))
        return started[-1]

    yield start
    for plc in started:
        plc.client.close()
        plc.process.kill()
        plc.process.wait()


@pytest.fixture
def remote():
    remote = Remote()
    yield remote
    remote.server.close()
