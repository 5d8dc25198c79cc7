"""Remote outputs at every end and stop, lines that fail, the log, and systemd."""

import os
import signal
import socket
import subprocess
import time

import pytest

from conftest import eventually
from rig import MOTOR, inputs, master, outputs

FX_MAP = '[link]\nmap = "fx"\n'
M8037 = 0x1E00 + 37


def with_default_signals():
    for ending in (signal.SIGHUP, signal.SIGQUIT):
        signal.signal(ending, signal.SIG_DFL)


@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGUSR1"])
def test_every_signal_turns_outputs_off_and_saves(serve, remote, tmp_path, ending):
    # The end would outlast the test, if it waited for the dead station.
    toml = master(outputs(2, 'every = "1h"'), inputs(3), inputs(4), keys='timeout = "60s"')
    state = "--state", tmp_path / "state"
    plc = serve(*remote.options, *state, program=MOTOR, toml=toml, preexec_fn=with_default_signals)
    eventually(lambda: (remote.coils, remote.heard[-1:]), ({2: 1}, [(2, 3)]))
    plc.client.write_register(999 + 200, 6)
    assert plc.end(signal.Signals[ending]) == 0
    assert remote.coils == {2: 0}
    plc.logs(f"STOP, asked by {ending}")
    assert serve(*state).d(200) == 6


def test_nohup_and_ctrl_z_leave_it_running(serve):
    plc = serve(preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_IGN))
    plc.process.send_signal(signal.SIGHUP)
    plc.process.send_signal(signal.SIGTSTP)
    plc.logs("is not suspended")
    plc.client.write_register(1009, 4)
    eventually(lambda: plc.d(11), 8)


def test_a_station_that_does_not_confirm_is_named(serve, remote):
    remote.alive = {2, 3, 4}
    plc = serve(*remote.options, program=MOTOR, toml=master(outputs(3), outputs(2), outputs(4)))
    eventually(lambda: remote.coils, {2: 1, 3: 1, 4: 1})
    remote.alive = {2, 4}
    assert plc.end(signal.SIGTERM) == 1
    assert remote.coils == {2: 0, 3: 1, 4: 0}
    plc.logs("master1: station 3 did not confirm")
    assert plc.log.read_text().count("did not confirm") == 1


def test_a_stop_over_a_link_does_not_wait_for_the_poll(serve, remote):
    plc = serve(*remote.options, program=MOTOR, toml=FX_MAP + master(outputs(2, 'every = "1h"')))
    eventually(lambda: remote.coils, {2: 1})
    plc.client.write_coil(M8037, True)
    eventually(lambda: remote.coils, {2: 0})
    plc.logs(f"STOP, asked by modbus-tcp 127.0.0.1:{plc.client.socket.getsockname()[1]}")


def test_a_fault_turns_outputs_off(serve, remote):
    program = "LD M8000\nOUT Y0\nLD M0\nMOV K1 D8000\nP0\nLD M0\nCJ P0\nEND\n"
    plc = serve(*remote.options, program=program, toml=master(outputs(2, 'every = "1h"')))
    eventually(lambda: remote.coils, {2: 1})
    plc.client.write_coil(1024, True)
    assert plc.process.wait(20) == 1
    assert remote.coils == {2: 0}
    plc.logs("watchdog")
    plc.logs("STOP, by a fault")


def test_the_first_poll_is_sent_and_a_deaf_connection_is_replaced(serve, remote):
    plc = serve(*remote.options, program=MOTOR, toml=master(outputs(2), keys='timeout = "1s"'))
    eventually(lambda: remote.heard[:1], [(1, 2)])
    remote.coils.clear()
    remote.deaf.extend(remote.peers)
    eventually(lambda: (len(remote.peers), remote.coils), (2, {2: 1}))
    plc.logs("master1: no reply from .*; dialling again")


@pytest.mark.parametrize("trouble", ["deaf", "closed"])
def test_at_the_end_a_bad_connection_is_replaced(serve, remote, trouble):
    toml = master(outputs(2, 'every = "1h"'), keys='timeout = "900ms"\nretries = 0')
    plc = serve(*remote.options, program=MOTOR, toml=toml)
    eventually(lambda: remote.coils, {2: 1})
    remote.deaf.extend(remote.peers)
    if trouble == "closed":
        remote.peers[0].shutdown(socket.SHUT_RDWR)
        plc.logs("master1: lost")
    assert (plc.end(signal.SIGTERM), remote.coils) == (0, {2: 0})


def test_a_broadcast_without_a_line_is_not_confirmed(serve, tmp_path):
    toml = master(outputs(0)).replace("modbus-tcp", "modbus-rtu")
    plc = serve("--master", f"1={tmp_path}/tty", "--retry-devices", program=MOTOR, toml=toml)
    assert plc.end(signal.SIGTERM) == 1


def test_an_online_change_abandons_no_output(serve, remote, tmp_path):
    remote.alive = {2, 3}
    plc = serve(*remote.options, "--watch", program=MOTOR, toml=master(outputs(2, 'every = "1h"')))
    (tmp_path / "plc.toml").write_text(master(outputs(3)))
    plc.logs("would leave what Y0+ drives at station 2")
    (tmp_path / "plc.toml").write_text(master(outputs(3, 'every = "1h"'), outputs(2)))
    eventually(lambda: remote.coils, {2: 1, 3: 1})


def test_stations_are_logged_as_lost_and_found(serve, remote):
    toml = master(outputs(2), outputs(3), keys='timeout = "200ms"')
    plc = serve(*remote.options, program=MOTOR, toml=toml)
    plc.logs("master1: station 3 is lost")
    remote.alive.add(3)
    plc.logs("master1: station 3 is found")


def test_a_serial_device_may_come_late(serve, tmp_path):
    device = tmp_path / "tty"
    plc = serve("--fx-port", device, "--retry-devices")
    plc.logs("fx-port: cannot open .*; trying again")
    ours, theirs = os.openpty()
    device.symlink_to(os.ttyname(theirs))
    plc.logs("fx-port: connected")
    os.write(ours, b"\x05")
    assert os.read(ours, 1) == b"\x06"
    device.unlink()
    os.close(ours)
    plc.logs("fx-port: lost")


def test_a_log_that_nobody_reads_holds_nothing_up(serve):
    plc = serve("--mc", "0", stderr=subprocess.PIPE)
    with plc.connect("mc") as line:
        # Each STOP and each RUN is a line of the log.
        for request, reply in [(b"14FF000A", b"9400"), (b"13FF000A", b"9300")] * 1500:
            line.sendall(request)
            assert line.recv(9) == reply
    assert plc.end(signal.SIGTERM) == 0


def test_systemd_hears_of_readiness_life_and_the_end(serve, tmp_path):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "notify"))
        systemd.settimeout(20)
        env = dict(os.environ, NOTIFY_SOCKET=str(tmp_path / "notify"), WATCHDOG_USEC="400000")
        plc = serve("--period", "60s", env=env)
        assert [systemd.recv(99) for _ in range(3)] == [b"READY=1\n"] + [b"WATCHDOG=1\n"] * 2
        plc.process.terminate()
        deadline = time.monotonic() + 20
        while systemd.recv(99) != b"STOPPING=1\n":
            assert time.monotonic() < deadline
