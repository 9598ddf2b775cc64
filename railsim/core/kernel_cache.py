"""Keeping compiled kernels on disk.

Numba's own cache looks only at a kernel's file, though the helpers and constants of other files are compiled into it.
This one is keyed on every source of the package that the kernel's module imports, directly or not.
"""

import hashlib
import re
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, config

from railsim.core.folders import check_takes_files

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from railsim((?:\.\w+)*) import (\([^)]*\)|.*)", re.MULTILINE)
# It lives for seconds, so it neither collects garbage nor tidies up at its end.
_OTHER_PROCESS = """
import gc, os, sys
gc.disable()
sys.path[:] = sys.argv[1:]
from {module} import {function}
{function}()
os._exit(0)
"""


def cached(dispatcher: Any) -> Any:
    """The dispatcher, with a cache if some folder can be written. Otherwise it compiles in each process."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(dispatcher.py_func)
    return dispatcher


def is_cached(dispatcher: Any) -> bool:
    """Will what this kernel compiles be kept on disk?"""
    return isinstance(dispatcher._cache, _Cache)


@contextmanager
def compiling_beside(warm_up: Callable[[], None], kernel: Any) -> Iterator[None]:
    """If `kernel` has yet to be compiled, another process runs `warm_up` meanwhile, and leaves its kernels on disk.

    One process compiles on one core only. Whatever the other fails to leave is compiled here when it is needed.
    """
    is_new = is_cached(kernel) and not kernel.signatures and not kernel._cache.index.exists()
    with ExitStack() as others:
        if is_new and Path(sys.executable or "").name.lower().startswith("python"):  # and no program that embeds it
            code = _OTHER_PROCESS.format(module=warm_up.__module__, function=warm_up.__name__)
            command, quiet = [sys.executable, "-c", code, *map(str, sys.path)], subprocess.DEVNULL
            with suppress(OSError):
                others.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        yield


def _ensure_cache_path(locator: Any) -> None:
    folder = Path(locator.get_cache_path())
    folder.mkdir(parents=True, exist_ok=True)
    check_takes_files(folder)


class _Locating(caching.CompileResultCacheImpl):
    """Tries numba's folders in numba's order, but not with `tempfile`, which on Windows hangs in an unwritable one."""

    _locator_classes = tuple(
        type(locator.__name__, (locator,), {"ensure_cache_path": _ensure_cache_path})
        for locator in caching.CompileResultCacheImpl._locator_classes
    )


class _Cache(caching.FunctionCache):
    """The sources' digest is in the files' names, so that what other sources left is never even unpickled.

    So is whether bounds are checked: the kernels of one mode are never loaded in the other.
    """

    _impl_class = _Locating

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        digest = _digest(Path(function.__code__.co_filename))
        mode = "checked" if config.BOUNDSCHECK else "plain"
        self._mine, self._any = f".{digest}.", f"{self._impl.filename_base.partition('-')[0]}-*.nb[ic]"
        name = f"{self._impl.filename_base}.{digest}.{mode}"
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, name, digest)
        self.index = Path(self._cache_path, f"{name}.nbi")

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next compilation
            for stale in (path for path in Path(self._cache_path).glob(self._any) if self._mine not in path.name):
                stale.unlink(missing_ok=True)
            super().save_overload(signature, data)


@cache
def _digest(module: Path) -> str:
    found, waiting = {module}, [module]
    while waiting:
        fresh = _imports(waiting.pop()) - found
        found |= fresh
        waiting += fresh
    return hashlib.sha256(b"".join(sorted(_source(path) for path in found))).hexdigest()[:16]


@cache
def _source(module: Path) -> bytes:
    return module.read_bytes()


@cache
def _imports(module: Path) -> frozenset[Path]:
    """The package's modules that a module imports at its top. The package uses no other form of import there."""
    found = []
    for dotted, names in _IMPORT.findall(_source(module)):
        source = _PACKAGE.joinpath(*dotted.decode().split(".")[1:])
        found += (
            [source / f"{name}.py" for name in re.findall(r"\w+", names.decode())]
            if source.is_dir()
            else [source.with_suffix(".py")]
        )
    return frozenset(path for path in found if path.is_file())
