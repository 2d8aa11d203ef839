"""An open SWMM model. A process can hold only one at a time."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from hydrolink.core.errors import EngineError, InputError
from hydrolink.core.model import MODEL_FILE, Model
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.refusal import explain_refusal
from hydrolink.engines.swmm.remarks import Remarks, read_remarks
from hydrolink.engines.swmm.units import units_of


@contextlib.contextmanager
def _loading() -> Iterator[None]:
    try:
        yield
    except (ImportError, OSError) as error:
        raise EngineError(
            f"the SWMM engine does not load ({error}). On Windows it needs VCOMP140.DLL: install "
            "the Microsoft Visual C++ Redistributable (x64). Otherwise, install pyswmm again."
        ) from None


with _loading():
    from swmm.toolkit import solver

__all__ = ["Project", "open_project", "solver"]

_REPORT = "model.rpt"
_LIBRARIES = ("libswmm5.so", "swmm5.dll", "libswmm5.dylib")


class Project:
    """A model that SWMM has read. ``value(code, index)`` is its ``swmm_getValue``.

    ``remarks`` are known once it is closed.
    """

    def __init__(self, model: Model) -> None:
        self.file = InpFile.of(model)
        self.units = units_of(self.file)
        self.version = f"SWMM {solver.swmm_version_info()}"
        self.value: Callable[[int, int], float] = _library().swmm_getValue
        self.remarks = Remarks({}, 0)
        self._model = model

    @functools.cached_property
    def nodes(self) -> list[str]:
        """The IDs of its nodes, in the order of their indices."""
        return self.names(solver.swmm_NODE)

    @functools.cached_property
    def links(self) -> list[str]:
        """The IDs of its links, in the order of their indices."""
        return self.names(solver.swmm_LINK)

    def volumes(self) -> list[float]:
        """The water in each node and then in each link, in the file's unit."""
        held = [solver.node_get_result(index, 3) for index in range(len(self.nodes))]
        return held + [solver.link_get_result(index, 2) for index in range(len(self.links))]

    def names(self, kind: int) -> list[str]:
        """The IDs of one kind of object, in the file's own encoding."""
        library, buffer = _library(), ctypes.create_string_buffer(1025)
        found = []
        for index in range(library.swmm_getCount(kind)):
            library.swmm_getName(kind, index, buffer, len(buffer) - 1)
            found.append(buffer.value.decode(self._model.encoding, "replace"))
        return found


@contextlib.contextmanager
def open_project(model: Model, start: bool = False) -> Iterator[Project]:
    """Open a model in a folder of its own, and start its run if asked.

    A model that SWMM refuses, then or during the run, raises the reasons in its report.
    """
    with _loading():
        from pyswmm.swmm5 import PySWMM  # It is slow to import, and only a worker needs it.
    # SWMM can leave a climate file open, and Windows then keeps it until the worker ends.
    scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    with scratch as folder, contextlib.chdir(folder):
        model.write(Path())
        engine = PySWMM(MODEL_FILE, _REPORT, "model.out")
        try:
            with contextlib.ExitStack() as stack:
                engine.swmm_open()
                stack.callback(engine.swmm_close)
                if start:
                    engine.swmm_start()
                    stack.callback(engine.swmm_end)
                yield (project := Project(model))
        except Exception as error:
            # The solver's own errors are of the bare class.
            if type(error) is not Exception:
                raise
            report = Path(_REPORT).read_text(model.encoding, "replace")
            raise InputError.of_all(explain_refusal(model, f"{report}\n{error}")) from None
        with Path(_REPORT).open(encoding=model.encoding, errors="replace") as lines:
            project.remarks = read_remarks(lines)


@functools.cache
def _library() -> ctypes.CDLL:
    """The library that pyswmm has loaded, for what it does not wrap: velocities, full depths."""
    folder = Path(solver.__file__).parent
    for path in (folder / name for name in _LIBRARIES if (folder / name).exists()):
        library = ctypes.CDLL(str(path))
        library.swmm_getValue.restype = ctypes.c_double
        return library
    raise EngineError(f"SWMM's library is not in {folder}. Install pyswmm again.")
