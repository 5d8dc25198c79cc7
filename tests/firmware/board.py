"""A board under QEMU, with its UARTs on sockets of this process."""

import json
import socket
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pymodbus import FramerType
from pymodbus.client import ModbusTcpClient

from tools import PATIENCE_S, elf, eventually, symbols

LEDS = 0x4002_F004
STACK_PAINT = b"\xcc"


@dataclass
class Machine:
    command: str
    # What is on each of QEMU's serial ports.
    uarts: list[str]
    # An instruction takes 2 to the power of this many nanoseconds.
    shift: int
    # The device whose pins qtest can drive, and the register of its outputs.
    gpio: tuple[str, int] | None = None


MPS2 = Machine("arm -M mps2-an385", ["link", "fx_port", "master", "uart", "modem"], 2)
MICROBIT = Machine("arm -M microbit", ["link"], 5, ("/machine/nrf51", 0x5000_0504))
HIFIVE1 = Machine("riscv32 -M sifive_e", ["link"], 3, ("/machine/soc", 0x1001_200C))
STM32F100 = Machine("arm -M stm32vldiscovery", ["usart1", "usart2", "link"], 3)
# An STM32F205. It has an F103's core, USART2 and USART3, and room for its flash and RAM.
STAND_IN_FOR_F103 = Machine("arm -M netduino2", ["usart1", "fx_port", "link"], 0)
MACHINES = {
    "microbit": MICROBIT,
    "hifive1": HIFIVE1,
    "f100": STM32F100,
    "c8": STAND_IN_FOR_F103,
    "rc": STAND_IN_FOR_F103,
}


class Wire:
    """The far end of a UART, or of QEMU's monitor."""

    def __init__(self) -> None:
        self.ours, self.theirs = socket.socketpair()

    def send(self, data: bytes) -> None:
        self.ours.sendall(data)

    def read(self, count: int) -> bytes:
        self.ours.settimeout(PATIENCE_S)
        data = b""
        while len(data) < count:
            piece = self.ours.recv(count - len(data))
            assert piece, "QEMU has ended"
            data += piece
        return data

    def read_through(self, end: bytes) -> bytes:
        data = b""
        while not data.endswith(end):
            data += self.read(1)
        return data


class Board:
    """Time on it follows the instructions run, so a busy host cannot trip its watchdog."""

    def __init__(self, folder: Path, firmware: str, loads: list[str], *options: str) -> None:
        self.folder, self.symbols = folder, symbols(elf(firmware))
        self.machine = MACHINES.get(firmware, MPS2)
        self.wires = {name: Wire() for name in ["monitor", "qtest", *self.machine.uarts]}
        self.link = self.wires["link"]
        command = f"qemu-system-{self.machine.command} -display none -nic none -accel tcg".split()
        command += ["-S", "-icount", f"shift={self.machine.shift}", *options]
        for name, wire in self.wires.items():
            command += ["-chardev", f"socket,id={name},fd={wire.theirs.fileno()}"]
            command += ["-serial", f"chardev:{name}"] if name in self.machine.uarts else []
        command += ["-mon", "chardev=monitor,mode=control"]
        command += ["-object", "qtest,id=test,chardev=qtest,log=none"]
        for load in loads:
            command += ["-device", f"loader,file={load}"]
        theirs = [wire.theirs for wire in self.wires.values()]
        self.process = subprocess.Popen(command, pass_fds=[end.fileno() for end in theirs])
        for end in theirs:
            end.close()
        self.ask("qmp_capabilities")
        if self.machine is MICROBIT:
            self.erase_microbit_pages("_retained_start", "_retained_end")
        self.ask("cont")

        # A real client, speaking RTU straight into the link port's UART.
        self.modbus = ModbusTcpClient("127.0.0.1", framer=FramerType.RTU, timeout=PATIENCE_S)
        self.modbus.socket = self.link.ours

    @property
    def fx_port(self) -> Wire:
        return self.wires["fx_port"]

    def ask(self, command: str, **arguments: object) -> Any:
        monitor = self.wires["monitor"]
        monitor.send(json.dumps({"execute": command, "arguments": arguments}).encode())
        while "return" not in (reply := json.loads(monitor.read_through(b"\n"))):
            assert "error" not in reply, reply
        return reply["return"]

    def qtest(self, command: str) -> str:
        self.wires["qtest"].send(command.encode() + b"\n")
        status, _, answer = self.wires["qtest"].read_through(b"\n").decode().strip().partition(" ")
        assert status == "OK", answer
        return answer

    def erase_microbit_pages(self, start: str, end: str) -> None:
        """As a flash tool does. QEMU's new flash reads as zeros."""
        config, erase_page = 0x4001_E504, 0x4001_E508
        self.qtest(f"writel {config} 2")
        for page in range(self.symbols[start], self.symbols[end], 1024):
            self.qtest(f"writel {erase_page} {page}")
        self.qtest(f"writel {config} 0")

    def wait_for_uart(self) -> None:
        """QEMU drops what comes before the link port's UART is on."""
        if self.machine is MICROBIT:
            assert self.link.read(1) == b"\0"
        elif self.machine in (STM32F100, STAND_IN_FOR_F103):
            usart3_control, enabled = 0x4000_480C, 1 << 13
            eventually(lambda: int(self.qtest(f"readl {usart3_control}"), 16) & enabled, enabled)
        # It does not look at the socket again until something else wakes it.
        self.ask("query-status")

    def drive_pin(self, pin: int, level: int) -> None:
        assert self.machine.gpio
        self.qtest(f"set_irq_in {self.machine.gpio[0]} unnamed-gpio-in {pin} {level}")

    def pin(self, pin: int) -> int:
        assert self.machine.gpio
        return int(self.qtest(f"readl {self.machine.gpio[1]}"), 16) >> pin & 1

    def memory(self, start: int, end: int) -> bytes:
        path = self.folder / "memory"
        self.ask("memsave", val=start, size=end - start, filename=str(path), **{"cpu-index": 0})
        return path.read_bytes()

    def leds(self) -> int:
        """Y0 to Y7 of an MPS2, as the pins show them."""
        return int(self.qtest(f"readl {LEDS}"), 16)

    def stack_used(self) -> int:
        stack = self.memory(self.symbols["_stack_end"], self.symbols["_stack_start"])
        return len(stack.lstrip(STACK_PAINT))

    def d(self, number: int) -> int:
        """A register, by the `fx` map."""
        return self.modbus.read_holding_registers(number).registers[0]

    def cut_power(self) -> bytes:
        """Gives the flash as it was at that moment."""
        self.ask("stop")
        return self.memory(0, self.symbols["_retained_end"])

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
