"""Earlier names of private modules, which pickles of released results still use."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "symbolic_balance.progress": "symbolic_balance.support.progress",
    "symbolic_balance.solutions.findings": "symbolic_balance.solutions.answers",
    "symbolic_balance.symbolic.roots": "symbolic_balance.symbolic.algebra.root_expressions",
}


class MovedModules:
    """An entry for ``sys.meta_path``. It loads a module only when its earlier name is asked for."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
