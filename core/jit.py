"""How kernels are compiled and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.extending import register_jitable

Kernel = TypeVar("Kernel", bound=Callable[..., object])

_PACKAGE = Path(__file__).parents[1]
_KERNEL_FOLDERS = ("agents", "clearing", "core", "environments", "learners")

# Kernels never allocate, so they can go without reference counting (`_nrt`), which would
# otherwise be paid for every array at every call between them.
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "fastmath": {"contract"},
}


def kernel(function: Kernel) -> Kernel:
    """Compile a function that Python calls, and cache it on disk."""
    folder = _cache_folder()
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        return cast(Kernel, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def subkernel(function: Kernel) -> Kernel:
    """Compile a function that only kernels call. It is cached as part of them."""
    return cast(
        Kernel, register_jitable(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)
    )


def inlined(function: Kernel) -> Kernel:
    """A large subkernel with one caller. Each level of calls would optimise it all over again."""
    return cast(Kernel, numba.njit(inline="always", **_OPTIONS)(function))


@cache
def _cache_folder() -> Path | None:
    """The first writable place for machine code, named after the kernels' source.

    Numba notices a change only in a kernel's own file, not in the files of those it calls.
    """
    digest = hashlib.sha256(Path(__file__).read_bytes())
    for path in sorted(p for name in _KERNEL_FOLDERS for p in (_PACKAGE / name).rglob("*.py")):
        source = path.read_bytes()
        if b".jit import" in source:
            digest.update(source)
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    for place in (numba.config.CACHE_DIR, _PACKAGE / "__pycache__", user_cache / "gridagora"):
        if not place:
            continue
        folder = Path(place) / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None
