"""The C interface, from the header. The firmware stage holds the header to the library."""

import re
import subprocess
from collections.abc import Iterator

from pycparser import CParser, c_ast
from pycparser.c_generator import CGenerator

from facts import ROOT

HEADER = ROOT / "bindings/c/include/rungvm.h"
INTEGERS = [f"{sign}int{bits}_t" for sign in ("", "u") for bits in (8, 16, 32, 64, "ptr")]
# The parser need only know that these are types, and so reads no system header.
STANDARD_TYPES = ["bool", "size_t", "ptrdiff_t", *INTEGERS]


def describe(header: str) -> set[str]:
    own = re.sub(r"^#include .*", "", header, flags=re.MULTILINE)
    text = subprocess.check_output(["cc", "-E", "-P", "-dD", "-xc", "-"], input=own, text=True)
    macros = re.findall(r"^#define (RUNGVM_\w+) (.+)", text, flags=re.MULTILINE)
    prelude = "".join(f"typedef int {name};" for name in STANDARD_TYPES)
    tree = CParser().parse(prelude + re.sub(r"^#.*", "", text, flags=re.MULTILINE))
    facts = {fact for node in tree.ext[len(STANDARD_TYPES) :] for fact in declaration(node)}
    return facts | {f"{name}: {value}" for name, value in macros}


def declaration(node: c_ast.Decl | c_ast.Typedef) -> Iterator[str]:
    struct = getattr(node.type, "type", None)
    if isinstance(struct, c_ast.Struct) and struct.decls:
        # Positions and types fix the layout. Only a struct that states its size may grow.
        can_grow = struct.decls[0].name == "size"
        length = "that states its size" if can_grow else f"of {len(struct.decls)} fields"
        yield f"{node.name}: struct {struct.name} {length}"
        for position, field in enumerate(struct.decls):
            yield f"{node.name}.{field.name}: field {position}, {type_of(field)}"
    else:
        yield f"{node.name}: {type_of(node)}"


def type_of(node: c_ast.Decl | c_ast.Typedef) -> str:
    forget_names(node)
    return " ".join(CGenerator().visit(c_ast.Typename(None, [], None, node.type)).split())


def forget_names(node: c_ast.Node) -> None:
    if isinstance(node, c_ast.TypeDecl):
        node.declname = None
    for _, child in node.children():
        forget_names(child)
