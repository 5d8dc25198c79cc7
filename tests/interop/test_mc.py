"""Other people's MC clients, as far as their own faults allow."""

import socket
from pathlib import Path

import pymcprotocol
import pytest
from fx3u_mcprotocol import FX3UClient
from pymcprotocol.mcprotocolerror import MCProtocolError

from conftest import eventually, run


def connect_3e(plc, coding):
    client = pymcprotocol.Type3E()
    client.setaccessopt(commtype=coding, timer_sec=20)
    client.connect(*plc.address("mc"))
    return client


@pytest.mark.parametrize("coding", ["binary", "ascii"])
def test_pymcprotocol(serve, coding):
    plc = serve("--mc", "0")
    client = connect_3e(plc, coding)
    values = list(range(-200, 200))
    client.batchwrite_wordunits("D100", values)
    assert client.batchread_wordunits("D100", 400) == values
    assert plc.d(499) == 199
    client.batchwrite_bitunits("M1", [1, 0, 1])
    eventually(lambda: client.batchread_bitunits("Y0", 3), [1, 0, 0])
    client.randomwrite(["D10"], [21], ["D20"], [-100000])
    eventually(lambda: client.randomread(["D11", "M0"], ["D20"]), ([42, 10], [-100000]))
    client.randomwrite_bitunits(["X7", "M3"], [1, 0])
    assert plc.client.read_discrete_inputs(7).bits[0]
    assert client.read_cputype() == ("FX3U", "00f3" if coding == "binary" else "00F3")
    assert client.echo_test("HELLO") == (5, "HELLO")
    with pytest.raises(MCProtocolError, match="C056"):
        client.batchread_wordunits("D7999", 2)
    client.remote_stop()
    assert client.batchread_bitunits("SM8000", 2) == [0, 1]
    client.remote_run(0)
    eventually(lambda: client.batchread_bitunits("SM8000", 2), [1, 0])
    plc.logs("STOP, asked by mc 127.0.0.1")
    plc.logs("RUN, asked by mc 127.0.0.1")


def test_fx3u_mcprotocol_which_can_only_read_ascii(serve):
    plc = serve("--mc", "0")
    plc.client.write_register(1009, 21)
    plc.client.write_coil(1025, True)
    client = FX3UClient(*plc.address("mc"), mode="ascii")
    client.connect()
    eventually(lambda: client.readRegs("D10", 2), [21, 42])
    eventually(lambda: client.readBit("Y0"), True)
    assert client.readBits("M0", 3) == [False, True, False]


@pytest.mark.parametrize("form", ["1E binary", "1E ascii", "3E binary", "3E ascii"])
def test_npm_mcprotocol(serve, form):
    plc = serve("--mc", "0")
    plc.client.write_register(1009, 21)
    plc.client.write_coil(1025, True)
    eventually(lambda: (plc.d(11), plc.client.read_coils(256).bits[0]), (42, True))
    script = Path(__file__).with_name("mc-client.js")
    done = run("node", script, plc.places["mc"], *form.split())
    assert "read what was expected" in done.stdout, done.stdout + done.stderr
    # It takes the reply to a write for a failure, or crashes on it.
    eventually(lambda: plc.d(30), 666)


def test_udp_and_read_only(serve):
    plc = serve("--mc", "0", "--read-only")
    with pytest.raises(MCProtocolError, match="C05F"):
        connect_3e(plc, "binary").batchwrite_wordunits("D100", [1])
    with socket.socket(type=socket.SOCK_DGRAM) as udp:
        udp.settimeout(20)
        for request, reply in [
            (b"03FF000A44200000006401000007", b"835B1100"),
            (b"14FF000A", b"945B1800"),
            (b"01FF000A4420", b"8157"),
            (b"01FF000A4420000000640100", b"81000000"),
        ]:
            udp.sendto(request, plc.address("mc"))
            assert udp.recv(99) == reply
