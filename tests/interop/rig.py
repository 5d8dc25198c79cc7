"""Remote I/O on loopback, and the frames that tests make by hand."""

import socket
import struct
import threading

MOTOR = "LD M8000\nOUT Y0\nEND\n"


def master(*polls, keys=""):
    rows = "".join(f"{{ {poll} }},\n" for poll in polls)
    return f'[[link.master]]\nport = 1\nprotocol = "modbus-tcp"\n{keys}\npoll = [{rows}]\n'


def outputs(station, keys='every = "100ms"'):
    return f'station = {station}, write = "coils", address = 0, devices = "Y0-Y7", {keys}'


def inputs(station):
    return f'station = {station}, read = "holding-registers", address = 0, devices = "D{station}"'


class Remote:
    """A gateway. The stations in `alive` take coil writes, unless the connection is in `deaf`."""

    def __init__(self):
        self.server = socket.create_server(("127.0.0.1", 0))
        self.options = "--master", f"1={self.server.getsockname()[1]}"
        self.alive = {2}
        self.coils, self.heard, self.peers, self.deaf = {}, [], [], []
        threading.Thread(target=self.accept, daemon=True).start()

    def accept(self):
        while True:
            try:
                self.peers.append(self.server.accept()[0])
            except OSError:
                return
            threading.Thread(target=self.answer, args=(self.peers[-1],), daemon=True).start()

    def answer(self, peer):
        try:
            while len(head := peer.recv(7, socket.MSG_WAITALL)) == 7:
                station, body = head[6], peer.recv(head[5] - 1, socket.MSG_WAITALL)
                self.heard.append((head[1], station))
                if station in self.alive and peer not in self.deaf:
                    self.coils[station] = body[6]
                    peer.sendall(head[:4] + struct.pack(">HB", 6, station) + body[:5])
        except OSError:
            pass


def fx_request(line, body):
    """Gives the one byte of an ACK or NAK, or a whole frame."""
    line.sendall(b"\x02%s\x03%02X" % (body.encode(), sum(body.encode(), 3) % 256))
    reply = line.recv(1)
    while reply[0] == 2 and reply[-3:-2] != b"\x03":
        reply += line.recv(1)
    return reply


def download(line):
    """Sends `LD M8000`, `OUT Y5`, `END`, and tells whether it is taken."""
    assert fx_request(line, "E11805C06002F05C50F00") == b"\x06"
    return fx_request(line, "B") == b"\x06"
