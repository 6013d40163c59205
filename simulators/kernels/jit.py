"""How kernels are compiled.

They run without numba's reference counting, whose atomic operations on every array passed to a
helper would cost more than the work itself. So they cannot allocate: callers bring all memory.
"""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic
from numpy.typing import NDArray

Function = TypeVar("Function", bound=Callable[..., Any])
# An array of records, or of numbers whose width the compiled code takes from the array.
Array = NDArray[Any]
Record = Any

_OPTIONS = {"_nrt": False, "error_model": "numpy", "nogil": True, "no_cfunc_wrapper": True}
_CACHE_LINE = 128


def _compiled(function: Function, **options: bool) -> Function:
    njit: Any = numba.njit
    return cast("Function", njit(**_OPTIONS, **options)(function))


def inline(function: Function) -> Function:
    """A helper that melts into its callers."""
    return _compiled(function, forceinline=True, no_cpython_wrapper=True)


def helper(function: Function) -> Function:
    """A helper that is too large, or too seldom run, to be copied into its callers."""
    # Left unsaid, forceinline is inherited from the first caller.
    return _compiled(function, forceinline=False, no_cpython_wrapper=True)


def kernel(function: Function) -> Function:
    """A function called from Python, which is compiled once and cached on disk.

    numba's cache watches the kernel's own file only. The name under which it is cached therefore
    includes a hash of this folder and of the kernel's own, where its helpers live.
    """
    folders = {Path(__file__).parent, Path(function.__code__.co_filename).parent}
    function.__qualname__ += "".join(sorted(f"_{_stamp(folder)}" for folder in folders))
    return _compiled(function, cache=True)


@cache
def _stamp(folder: Path) -> str:
    sources = [*sorted(folder.glob("*.py")), Path(__file__).parent.parent / "limits.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:8]


def scratch(length: int, dtype: Any) -> Array:
    """Zeroed memory that shares no cache line with what another thread writes."""
    margin = -(-_CACHE_LINE // np.dtype(dtype).itemsize)
    return np.zeros(length + 2 * margin, dtype)[margin : margin + length]


def _select(typing_context: Any, condition: Any, if_true: Any, if_false: Any) -> Any:
    def generate(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> Any:
        chosen = builder.select(*arguments)
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return if_true(numba.boolean, if_true, if_true), generate


# `select(condition, a, b)` chooses without a branch, which a coin toss would mispredict.
select = cast("Callable[[Any, Any, Any], Any]", intrinsic(_select))
