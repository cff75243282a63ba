"""How the kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from numba import njit

Function = TypeVar("Function", bound=Callable[..., object])

_OPTIONS: dict[str, Any] = {"cache": True, "nogil": True, "error_model": "numpy"}
_WITHOUT_RUNTIME: dict[str, Any] = _OPTIONS | {"_nrt": False, "no_cfunc_wrapper": True}
_INLINED: dict[str, Any] = _WITHOUT_RUNTIME | {"forceinline": True, "no_cpython_wrapper": True}


def kernel(function: Function) -> Function:
    return cast(Function, njit(**_OPTIONS)(function))


def inner_kernel(function: Function) -> Function:
    """For a function that makes no arrays, and is called millions of times by another kernel.

    Without numba's runtime it skips two atomic reference counts for each array it is given.
    """
    return cast(Function, njit(**_WITHOUT_RUNTIME)(function))


def inlined_kernel(function: Function) -> Function:
    """For an inner kernel that is compiled into its callers. Python must never call it.

    That spares handing it its arrays, and compiling the code that would unpack them from Python.
    """
    return cast(Function, njit(**_INLINED)(function))
