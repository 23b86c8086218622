"""What docs/development.md claims of the source's shape."""

import ast
import collections
import graphlib
from pathlib import Path

ROOT = Path(__file__).parents[2]
MOST_FILES = 18


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_no_module_imports_itself_by_way_of_others():
    """Imports inside functions count, and so do those for type checking."""
    modules = {name_of(path): path for path in (ROOT / "grxmpi").rglob("*.py")}
    needs = collections.defaultdict(set)
    for name, path in modules.items():
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                needs[name] |= {one if one in modules else node.module for one in inner}
            elif isinstance(node, ast.Import):
                needs[name] |= {alias.name for alias in node.names}
    del needs["grxmpi"]  # it has the version, and loads the API only on first use
    assert set(graphlib.TopologicalSorter(needs).static_order()) >= needs.keys()


def test_no_folder_is_crowded():
    sources = (path for top in ("grxmpi", "cython_kernels") for path in (ROOT / top).rglob("*"))
    counts = collections.Counter(one.parent for one in sources if one.suffix in (".py", ".pyx", ".pxd", ".h"))
    assert counts and {folder: n for folder, n in counts.items() if n > MOST_FILES} == {}
