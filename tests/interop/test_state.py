"""What a state folder keeps, the calendar, and `--watch`."""

import glob
import os
import shutil
import signal
import time
from pathlib import Path

from conftest import RUNGVM, eventually, run
from rig import download, fx_request

Y5 = 256 + 5
RELEASED = Path(__file__).parent.parent / "released/state-1"
READS_CLOCK = "LD M8000\nTRD D1\nEND\n"
SETS_CLOCK = "LD M8000\nTRD D1\nLDP M0\nTWR D20\nEND\n"


def runs_download(plc):
    """D11 gets twice D10 only from the project."""
    plc.client.write_register(1009, 4)
    eventually(lambda: plc.d(11) == 8 or plc.client.read_coils(Y5).bits[0], True)
    return plc.d(11) == 0


def test_a_download_outlasts_a_kill_until_the_program_changes(serve, tmp_path):
    options = "--fx-port", "0", "--state", tmp_path / "state"
    plc = serve(*options)
    with plc.connect("fx-port") as line:
        assert download(line)
    plc.logs("a new program has been downloaded by fx-port 127.0.0.1")
    plc.end(signal.SIGKILL)

    plc = serve(*options, toml="[link]\necho = false")
    assert runs_download(plc)
    with plc.connect("fx-port") as line:
        assert fx_request(line, "E01805C08")[1:-3] == b"002F05C50F00FFFF"
    plc.end(signal.SIGTERM)

    plc = serve(*options, program="LD M8000\nADD D10 D10 D11\nEND\n")
    assert not runs_download(plc)
    plc.logs("replaces a download")
    assert (tmp_path / "state/download.old").exists()


def test_the_files_of_version_1_open(serve, tmp_path):
    state = shutil.copytree(RELEASED, tmp_path / "state")
    plc = serve("--state", state, program=SETS_CLOCK, env=at_time(tmp_path, "@2030-01-01 12:00:00"))
    assert runs_download(plc)
    # The calendar is 400 days ahead.
    assert plc.client.read_holding_registers(516, count=3).registers == [2031, 2, 5]


def test_a_damaged_download_is_refused_and_left(tmp_path):
    state = shutil.copytree(RELEASED, tmp_path / "state")
    damaged = (state / "download.bin").read_bytes()[:-1]
    (state / "download.bin").write_bytes(damaged)
    (tmp_path / "main.il").write_text(SETS_CLOCK)
    done = run(RUNGVM, "serve", tmp_path, "--state", state)
    assert done.returncode == 2 and "download.bin: it is damaged" in done.stderr
    assert (state / "download.bin").read_bytes() == damaged


def test_a_start_that_fails_discards_nothing(tmp_path):
    state = shutil.copytree(RELEASED, tmp_path / "state")
    (tmp_path / "main.il").write_text("END\n")
    done = run(RUNGVM, "serve", tmp_path, "--state", state, "--discard-state", "--link", os.devnull)
    assert done.returncode == 2 and "it is not a serial device" in done.stderr
    assert (state / "download.bin").exists()


def test_a_folder_that_vanishes_is_a_fault(serve, tmp_path):
    state, program = tmp_path / "state", "LD M8005\nOUT Y5\nEND\n"
    plc = serve("--fx-port", "0", "--state", state, program=program)
    # As when a disk is unmounted.
    state.rename(tmp_path / "away")
    state.mkdir()
    plc.logs("error: the state folder has failed")
    eventually(lambda: plc.client.read_coils(Y5).bits[0], True)
    with plc.connect("fx-port") as line:
        assert not download(line)
    assert plc.end(signal.SIGTERM) == 1
    plc.logs("the state is not saved")
    assert not list(state.iterdir())


def test_a_folder_that_comes_back_gets_everything(serve, tmp_path):
    state = tmp_path / "state"
    plc = serve("--state", state)
    state.rename(tmp_path / "away")
    plc.logs("the state folder has failed")
    plc.client.write_register(999 + 200, 6)
    (tmp_path / "away").rename(state)
    assert plc.end(signal.SIGTERM) == 0
    assert serve("--state", state).d(200) == 6


def test_saves_of_every_scan_are_whole_after_a_kill(serve, tmp_path):
    options = "--state", tmp_path / "state", "--period", "200us"
    # Three registers far apart count together.
    program = "LD M8000\nINC D200\nINC D2000\nINC D3999\nEND\n"
    plc = serve(*options, program=program, toml='retain.save_every = "1ms"')
    eventually(lambda: plc.d(200) > 8000, True)
    plc.end(signal.SIGKILL)
    plc = serve(*options, program="END\n")
    assert plc.d(200) == plc.d(2000) == plc.d(3999) > 0


def at_time(folder, when, zone="UTC"):
    """The environment of a process whose clock the file `now` sets."""
    (folder / "now").write_text(when)
    return dict(
        os.environ,
        TZ=zone,
        LD_PRELOAD=glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")[0],
        FAKETIME_TIMESTAMP_FILE=str(folder / "now"),
        FAKETIME_NO_CACHE="1",
        FAKETIME_DONT_FAKE_MONOTONIC="1",
    )


def date_and_hour(plc):
    return plc.client.read_holding_registers(1000, count=4).registers


def test_the_calendar_follows_steps_and_summer_time(serve, tmp_path):
    env = at_time(tmp_path, "@2030-01-10 12:00:00", "CET-1CEST,M3.5.0,M10.5.0/3")
    plc = serve(program=READS_CLOCK, env=env)
    eventually(lambda: date_and_hour(plc), [30, 1, 10, 12])
    (tmp_path / "later").write_text("@2030-03-31 01:59:58")
    (tmp_path / "later").replace(tmp_path / "now")
    eventually(lambda: date_and_hour(plc), [30, 3, 31, 3])


def test_a_time_that_the_program_sets_outlasts_a_restart(serve, tmp_path):
    plc = serve("--state", tmp_path / "state", program=SETS_CLOCK)
    plc.client.write_registers(1019, [41, 5, 6, 7, 0, 0, 1])
    plc.client.write_coil(1024, True)
    eventually(lambda: date_and_hour(plc), [41, 5, 6, 7])
    plc.end(signal.SIGTERM)
    plc = serve("--state", tmp_path / "state", program=READS_CLOCK)
    eventually(lambda: date_and_hour(plc), [41, 5, 6, 7])


def test_watch_leaves_half_a_file_alone(serve, tmp_path):
    plc = serve("--watch")
    plc.client.write_register(1009, 5)
    (tmp_path / "main.il").write_text("LD M8000\nMOV K1 D11\n")
    plc.logs("no END, as if it were half written")
    assert plc.d(11) == 10
    with (tmp_path / "main.il").open("w") as file:
        print("LD M8000\nMOV K2 D11\nEND", file=file, flush=True)
        plc.logs("main.il is open for writing")
        time.sleep(1)
        assert plc.d(11) == 10
    eventually(lambda: plc.d(11), 2)
