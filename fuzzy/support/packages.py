"""Importing this makes `search` and `data` mean our packages, also for a script that stands beside a user's
`search.py` or `data.py`. Such a file is a target, and is loaded under its own name in a worker process.
"""

import sys
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

PACKAGES = ("fuzzy", "search", "data", "tuning", "workbench")
ROOT = Path(__file__).parents[2]


class _Ours(MetaPathFinder):
    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(ROOT)]) if name in PACKAGES else None


sys.meta_path.insert(0, _Ours())
