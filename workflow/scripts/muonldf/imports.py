"""The library's own modules: what they import, whether their code has changed, and loading them.

Snakemake and numba each watch only the file that they run, not the files that it imports.
"""

import ast
import hashlib
import json
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import import_module
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any, NamedTuple

from muonldf import _PUBLIC
from muonldf.errors import InputError

# The folder that holds the package.
_ROOT = Path(__file__).parent.parent


def module_file(module: str) -> Path:
    """Return the file of a module of the library, such as `muonldf.ldf`."""
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Yield every statement below a node. Leaving out the expressions saves most of the time."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def _named_modules(node: ast.AST, file: Path) -> list[str]:
    """Return every dotted name that this piece of a file might import."""
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        parts = [node.module] if node.module else []
        if node.level:
            package = file.parents[node.level - 1].relative_to(_ROOT)
            parts = [*package.parts, *parts]
        module = ".".join(parts)
        return [module, *(f"{module}.{alias.name}" for alias in node.names)]
    if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "muonldf":
        return [f"muonldf.{node.attr}"]
    return []


def _imported_names(source: bytes, file: Path) -> list[str]:
    """Return every dotted name that a file's source might import."""
    tree = ast.parse(source, file)
    # After `import muonldf`, a public name within an expression loads its module.
    nodes = ast.walk(tree) if b"import muonldf" in source else _statements(tree)
    return sorted({name for node in nodes for name in _named_modules(node, file)})


def _is_docstring(statement: ast.AST) -> bool:
    return isinstance(statement, ast.Expr) and isinstance(statement.value, ast.Constant)


def _bare_code(source: bytes) -> bytes:
    """Return what a source does, without its comments, docstrings and layout."""
    tree = ast.parse(source)
    for node in [tree, *_statements(tree)]:
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
            node.body = [statement for statement in node.body if not _is_docstring(statement)]
    return ast.dump(tree).encode()


class _Parsed(NamedTuple):
    """What is known of a file from parsing it."""

    text_checksum: str
    code_checksum: str  # of its bare code
    imported_names: list[str]


@cache
def _parsed(file: Path, source: bytes) -> _Parsed:
    """Return what a file's source shows. It is kept beside the bytecode, to spare every job."""
    text_checksum = hashlib.sha256(source).hexdigest()
    kept = Path(cache_from_source(str(file))).with_suffix(".json")
    with suppress(OSError, ValueError, TypeError):  # it is missing, or half written
        parsed = _Parsed(*json.loads(kept.read_bytes()))
        if parsed.text_checksum == text_checksum:
            return parsed

    code_checksum = hashlib.sha256(_bare_code(source)).hexdigest()
    parsed = _Parsed(text_checksum, code_checksum, _imported_names(source, file))
    if not sys.dont_write_bytecode:
        with suppress(OSError):  # the install may be read-only
            kept.parent.mkdir(exist_ok=True)
            kept.write_text(json.dumps(parsed))
    return parsed


@cache
def _imported_by(file: Path) -> frozenset[Path]:
    """Return the library's files that this file imports itself."""
    names = _parsed(file, file.read_bytes()).imported_names
    modules = (_PUBLIC.get(name.removeprefix("muonldf."), name) for name in names)
    return frozenset(path for path in map(module_file, modules) if path.is_file())


def with_imports(*files: Path) -> list[Path]:
    """Return these files, and every file of the library that they import, directly or not."""
    found = set(files)
    pending = list(files)
    while pending:
        new = _imported_by(pending.pop()) - found
        found |= new
        pending += new
    return sorted(found)


def code_digest(*files: Path) -> str:
    """Return a checksum of the code in these files that comments and docstrings do not change."""
    digest = hashlib.sha256()
    for file in files:
        digest.update(_parsed(file, file.read_bytes()).code_checksum.encode())
    return digest.hexdigest()


def library_checksum() -> str:
    """Return a checksum of the text of all the library's modules."""
    digest = hashlib.sha256()
    for file in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(file.read_bytes())
    return digest.hexdigest()


def load_entry(entry: str) -> Any:
    """Return the function that a registry names as `module:function`.

    Registries hold names, so that a job imports, and depends on, only the entry that it uses.
    """
    module, _, name = entry.partition(":")
    return getattr(import_module(module), name)


def extra(module: str, name: str) -> Any:
    """Import a module that only the package's extra of this name installs."""
    try:
        return import_module(module)
    except ImportError as error:
        cause = f"this needs {error.name or module}, which is not installed"
        raise InputError(f"{cause}: pip install 'muonldf[{name}]'") from None
