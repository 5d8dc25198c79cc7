"""`rungvm build --format hex`, against objcopy and another Intel HEX reader."""

from pathlib import Path

import pytest
from intelhex import IntelHex

from tools import PROJECTS, RUNGVM, attempt, build, elf, project, run, symbols

MAGIC = b"\x7frungvm runtime\0"


def contents(path: Path) -> dict[int, int]:
    found = IntelHex(str(path))
    return {address: found[address] for address in found.addresses()}


def merge(program: Path, runtime: Path, output: Path) -> dict[int, int]:
    return contents(build(program, output, "--format", "hex", "--runtime", runtime))


@pytest.fixture
def basic_hex(tmp_path: Path) -> Path:
    run("arm-none-eabi-objcopy", "-O", "ihex", elf("basic"), tmp_path / "basic.hex")
    return tmp_path / "basic.hex"


def refusal(program: Path, runtime: Path, folder: Path) -> str:
    output = folder / "kept.hex"
    output.write_text("as it was")
    done = attempt(RUNGVM, "build", program, "-o", output, "--format", "hex", "--runtime", runtime)
    assert (done.returncode, output.read_text()) == (2, "as it was")
    assert f"error: {runtime}: " in done.stderr
    return done.stderr


def test_it_is_the_runtime_and_the_image(basic_hex: Path, tmp_path: Path) -> None:
    small = project(tmp_path / "small", "LD X0\nOUT Y0\nEND\n")
    image = build(small, tmp_path / "image.rvm").read_bytes()
    wanted = contents(basic_hex) | dict(enumerate(image, symbols(elf("basic"))["_program_start"]))
    assert merge(small, basic_hex, tmp_path / "from-hex.hex") == wanted
    from_elf = merge(small, elf("basic"), tmp_path / "from-elf.hex")
    # A segment also has the padding between its sections.
    assert wanted.items() <= from_elf.items() and len(from_elf) < len(wanted) + 32

    merge(PROJECTS / "basic", basic_hex, tmp_path / "larger.hex")
    assert merge(small, tmp_path / "larger.hex", tmp_path / "again.hex") == wanted
    assert contents(build(small, tmp_path / "a.hex", "--format", "hex")) == dict(enumerate(image))


def test_the_headers_of_an_elf_file_stay_out_of_flash(tmp_path: Path) -> None:
    run("arm-none-eabi-objcopy", "-O", "binary", elf("basic"), tmp_path / "code")
    # Behind a boot loader, the linker starts the first segment with the file's headers.
    run("arm-none-eabi-ld", "-bbinary", "-Tdata=0x400", "-e0", "code", "-o", "elf", cwd=tmp_path)
    assert " 0x000000 0x00000000 " in run("arm-none-eabi-readelf", "-l", tmp_path / "elf")
    assert min(merge(PROJECTS / "basic", tmp_path / "elf", tmp_path / "out.hex")) == 0x400


@pytest.mark.parametrize(
    ("ladder", "complaint"),
    [
        ("LD X0\nDESQR D0 D2\n", "features that this runtime lacks: applied, float"),
        (
            "".join(f"LD X0\nOUT M{8 * n}\n" for n in range(200)),
            "bytes of RAM, but this runtime has",
        ),
        ("LD X0\nANI X1\nOUT Y0\n" * 15_000, "bytes of flash, but this runtime has 98304"),
    ],
    ids=["feature", "ram", "flash"],
)
def test_a_program_that_cannot_run(ladder: str, complaint: str, tmp_path: Path) -> None:
    assert complaint in refusal(project(tmp_path / "p", ladder + "END\n"), elf("basic"), tmp_path)


def test_a_missing_service_is_a_warning(tmp_path: Path) -> None:
    program = project(tmp_path / "p", "LD X0\nTRD D0\nEND\n")
    options = ["--format", "hex", "--runtime", str(elf("full"))]
    done = attempt(RUNGVM, "build", program, "-o", tmp_path / "out.hex", *options)
    assert done.returncode == 0 and "will fail: calendar" in done.stderr


def test_a_runtime_that_is_wrong_or_damaged(basic_hex: Path, tmp_path: Path) -> None:
    lines, binary = basic_hex.read_bytes().splitlines(keepends=True), elf("basic").read_bytes()
    version = binary.index(MAGIC) + len(MAGIC)
    flipped = lines[2][:9] + (b"1" if lines[2][9:10] == b"0" else b"0") + lines[2][10:]
    for damaged, complaint in [
        (b"", "neither"),
        (b"LD X0\n", "neither"),
        (b"".join(lines[:-5]), "no end-of-file record"),
        (b"".join([*lines[:2], flipped, *lines[3:]]), "line 3: invalid checksum"),
        (b"".join([*lines[:3], *lines[2:]]), "line 4: address 0x20 is filled twice"),
        (binary[:40], "no whole ELF file"),
        (binary[:version], "cut short"),
        (binary[:version] + b"\x09" + binary[version + 1 :], "descriptor has version 9"),
        (elf("motor").read_bytes(), "no descriptor"),
        (Path(RUNGVM).read_bytes()[:4096], "32-bit"),
    ]:
        (tmp_path / "runtime").write_bytes(damaged)
        assert complaint in refusal(PROJECTS / "basic", tmp_path / "runtime", tmp_path)
    assert "cannot read" in refusal(PROJECTS / "basic", tmp_path / "absent", tmp_path)


def test_the_runtime_is_never_overwritten(basic_hex: Path) -> None:
    before = basic_hex.read_bytes()
    command = [RUNGVM, "build", str(PROJECTS / "basic"), "--runtime", str(basic_hex)]
    assert "is the runtime" in attempt(*command, "-o", basic_hex, "--format", "hex").stderr
    assert "needs --format hex" in attempt(*command, "-o", basic_hex).stderr
    assert basic_hex.read_bytes() == before
