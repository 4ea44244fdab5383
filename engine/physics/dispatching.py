"""Two changes to how Numba compiles and caches a kernel. They use its inside, so it is pinned."""

import hashlib
from contextlib import suppress
from functools import cached_property
from typing import Any, cast

from numba import types
from numba.core import compiler
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import CPUDispatcher


class _IntermediateCode(JITCodeLibrary):
    """It is optimized as usual, but only its caller makes machine code of it."""

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Callee(CPUDispatcher):
    """A kernel as other kernels see it. Python cannot call it.

    Numba would make each callee a whole program, with machine code and wrappers for Python and C.
    Its caller inlines it and uses none of that, which takes a fifth of the time of compiling.
    """

    def compile(self, sig: Any) -> Any:
        args = tuple(sig)
        if args not in self.overloads:
            flags = self.targetdescr.options.parse_as_flags(compiler.Flags(), self.targetoptions)
            flags.no_compile = flags.no_cpython_wrapper = True
            target: Any = self.targetctx
            code = _IntermediateCode(target.codegen(), self.py_func.__qualname__)
            made = compiler.compile_extra(
                self.typingctx, target, self.py_func, args, None, flags, {}, code
            )
            # It has no entry point, but Numba looks a callee up by one.
            self.overloads[args] = made._replace(entry_point=code)
            target.insert_user_function(code, made.fndesc, [code])
        return cast(Any, self.overloads[args]).entry_point


class _FilesBySignature:
    """Numba numbers a kernel's files as it saves them. Two processes that save different
    signatures at once may take the same number, and one signature then runs the other's code.
    """

    def __init__(self, cache: Any) -> None:
        self._folder, self._name = cache.cache_path, cache._impl.filename_base
        self._stamp = cache._impl.locator.get_source_stamp()

    def _files(self, key: Any) -> Any:
        signature, *machine_and_code = key
        digest = hashlib.sha256(str([*map(str, signature), machine_and_code]).encode()).hexdigest()
        return IndexDataCacheFile(self._folder, f"{self._name}.{digest[:12]}", self._stamp)

    def load(self, key: Any) -> Any:
        return self._files(key).load(key)

    def save(self, key: Any, data: Any) -> None:
        # On a full disk the kernel still runs, and is compiled again at the next start.
        with suppress(OSError):
            self._files(key).save(key, data)


class Dispatcher(CPUDispatcher):
    """A kernel as Python sees it."""

    def enable_caching(self) -> None:
        self._cache: Any = FunctionCache(self.py_func)
        self._cache._cache_file = _FilesBySignature(self._cache)

    @cached_property
    def _callee(self) -> _Callee:
        return _Callee(self.py_func, targetoptions=self.targetoptions)

    @property
    def _numba_type_(self) -> Any:
        return types.Dispatcher(self._callee)
