"""Pickle a job so that another process sees the user's code as this one has it.

A pickle names a module's function, and the other side imports whatever is on disk, once. So the
user's own modules are copied instead, as cloudpickle copies what a notebook defines.
"""

import functools
import io
import marshal
import os
import pickle
import sys
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
from sympy.core.function import DefinedFunction, UndefinedFunction

#: These are libraries even if they are installed from a checkout.
LIBRARIES = {"rtp_teach", "cloudpickle", "matplotlib", "mpmath", "numpy", "scipy", "sympy"}
CACHED_FUNCTION = type(functools.cache(len))
_registry_lock = threading.Lock()


def is_users_own(namespace: Mapping[str, Any]) -> bool:
    """Whether these are the globals of a notebook or of a user's file, and not of a library."""
    name = str(namespace.get("__name__"))
    if name.partition(".")[0] in LIBRARIES:
        return False
    place = namespace.get("__file__") or next(iter(namespace.get("__path__") or ()), None)
    return name == "__main__" or (isinstance(place, str) and not _is_installed(place))


@functools.cache
def _is_installed(place: str) -> bool:
    return (
        place.endswith(tuple(EXTENSION_SUFFIXES))
        or Path(place).is_relative_to(Path(os.__file__).parent)
        or not {"site-packages", "dist-packages"}.isdisjoint(Path(place).parts)
    )


def is_users_module(name: Any) -> bool:
    return name != "__main__" and is_users_own(getattr(sys.modules.get(name), "__dict__", {}))


def pack_job(job: Any) -> tuple[bytes, list[type]]:
    """The pickle, and the classes in it, which the results may refer to."""
    pickler = _JobPickler(buffer := io.BytesIO())
    pickler.dump(job)
    pickler.dump(classes := list(pickler.classes))
    return buffer.getvalue(), classes


def unpack_job(packed: bytes) -> tuple[Any, list[type]]:
    unpickler = pickle.Unpickler(io.BytesIO(packed))
    return unpickler.load(), unpickler.load()


def pack_result(result: Any, classes: Sequence[type]) -> bytes:
    """The job's classes go back as numbers: a copy would overwrite the original's methods."""
    numbers = {id(kind): number for number, kind in enumerate(classes)}

    class Pickler(_SymPyPickler):
        def persistent_id(self, thing: Any) -> int | None:
            return numbers.get(id(thing))

    Pickler(buffer := io.BytesIO()).dump(result)
    return buffer.getvalue()


def unpack_result(packed: bytes, classes: Sequence[type]) -> Any:
    class Unpickler(pickle.Unpickler):
        def persistent_load(self, number: int) -> type:
            return classes[number]

    return Unpickler(io.BytesIO(packed)).load()


class _SymPyPickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, UndefinedFunction):  # SymPy rebuilds its own Function("f")
            return NotImplemented
        if type(thing).__new__ is DefinedFunction.__new__:
            # Unpickling would evaluate the call, and SymPy's mistake would pass for the user's.
            return functools.partial(thing.func, evaluate=False), thing.args
        return super().reducer_override(thing)


class _JobPickler(_SymPyPickler):
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.classes: list[type] = []

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, type):
            self.classes.append(thing)
        if isinstance(thing, type | FunctionType) and is_users_module(thing.__module__):
            return self._by_value(thing)
        if isinstance(thing, ModuleType) and is_users_module(thing.__name__):
            return self._whole_module(thing)
        if isinstance(thing, CodeType):
            # Unlike cloudpickle, marshal keeps the name of the file, which a traceback needs.
            return _code, (self._modules_named_in(thing), marshal.dumps(thing))
        if type(thing) is CACHED_FUNCTION and is_users_own(
            getattr(thing.__wrapped__, "__globals__", {})
        ):
            return _cached, (thing.__wrapped__, thing.cache_parameters())
        return super().reducer_override(thing)

    def _by_value(self, thing: type | FunctionType) -> Any:
        module = sys.modules[thing.__module__]
        with _registry_lock:  # cloudpickle has one registry, which is left as it was found
            if module.__name__ in cloudpickle.list_registry_pickle_by_value():
                return super().reducer_override(thing)
            cloudpickle.register_pickle_by_value(module)
            try:
                return super().reducer_override(thing)
            finally:
                cloudpickle.unregister_pickle_by_value(module)

    def _whole_module(self, module: ModuleType) -> Any:
        contents = vars(module) | {"__loader__": None, "__spec__": None}
        contents.pop("__builtins__", None)
        if "__path__" in contents:
            contents["__path__"] = list(module.__path__)
        globals_of_its_functions = self.globals_ref.setdefault(id(vars(module)), {})
        return _ModuleCopy, (module.__name__, globals_of_its_functions), contents

    def _modules_named_in(self, code: CodeType) -> list[ModuleType]:
        """The user's modules that this code may import when it runs, with their packages."""
        words = set(_words_in(code))
        names = [name for name in self._users_modules if {name, name.split(".")[-1]} & words]
        return [sys.modules[each] for name in names for each in (name, name.split(".")[0])]

    @functools.cached_property
    def _users_modules(self) -> list[str]:
        return list(filter(is_users_module, list(sys.modules)))


class _ModuleCopy:
    """Unlike a real module, it can take the globals of the copied functions as its own."""

    def __init__(self, name: str, namespace: dict[str, Any]) -> None:
        self.__dict__ = namespace
        sys.modules[name] = self  # type: ignore[assignment]


def _words_in(code: CodeType) -> Iterator[str]:
    for item in (*code.co_names, *code.co_consts):
        if isinstance(item, CodeType):
            yield from _words_in(item)
        elif isinstance(item, str):
            yield item


def _code(loaded_modules: list[Any], marshalled: bytes) -> CodeType:
    return marshal.loads(marshalled)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)
