"""What a fresh process does before its one solve. Call it before any thread is started."""

from __future__ import annotations

import atexit
import gc
import sys
from importlib import import_module
from types import ModuleType

from pesd.search.core.compiler import entries_cached
from pesd.solving.warming import warm_up

# Pyomo imports these in case they are wanted, which takes as long as a small solve.
_UNUSED = ("scipy.stats", "scipy.integrate", "scipy.spatial")


def prepare(time_limit: float | None) -> None:
    """A solve with no limit gives its bound only a moment, which loading must not use up."""
    atexit.register(gc.freeze)  # Collecting the libraries' objects would delay the exit.
    _start_pyomo_without_unused_modules()
    if time_limit is None and entries_cached():
        warm_up()


def _start_pyomo_without_unused_modules() -> None:
    """Stand-ins answer those imports. SciPy still loads the real modules on first use."""
    import_module("scipy")
    stand_ins = {name: ModuleType(name) for name in _UNUSED if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        for name in stand_ins:
            del sys.modules[name]
