"""An open EPANET project. Use it only in a worker process: the library can crash.

Elements are numbered from 0, as in the arrays that are read; values are in the file's own units.
"""

from __future__ import annotations

import ctypes
import functools
import math
import shutil
import tempfile
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from itertools import repeat, starmap
from pathlib import Path
from typing import Any, Literal, Self

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.text import Text
from hydrolink.engines.epanet import library
from hydrolink.engines.epanet.codes import (
    CHECK_VALVE_PIPE,
    PLAIN_PIPE,
    PUMP,
    Alert,
    Count,
    Link,
    Node,
    Option,
    Statistic,
    Time,
)
from hydrolink.engines.epanet.refusal import explain_refusal
from hydrolink.engines.epanet.units import Units
from hydrolink.engines.inp import InpFile

Kind = Literal["node", "link"]
Options = dict[Option, float]
_FIRST_ERROR = 100


def _buffer(size: int) -> tuple[np.ndarray, list[Any]]:
    """An array of doubles, and a pointer to each."""
    buffer = (ctypes.c_double * size)()
    return np.ctypeslib.as_array(buffer), [ctypes.byref(buffer, 8 * at) for at in range(size)]


class SolverError(Exception):
    """An error code from the toolkit, with its text."""

    @property
    def reason(self) -> Text:
        """Why the run has no result, for a report."""
        return Text("EPANET stopped: {reason}", reason=str(self))


class Project:
    """A model opened in one of the engines; a model that it refuses is an ``InputError``.

    Unless ``solvable``, the solver is not set up, which is most of the time that a large one takes.
    """

    def __init__(self, model: Model, engine: str, solvable: bool = True) -> None:
        self.model, self.engine = model, engine
        self.saves_hydraulics = False
        self._types: dict[Kind, np.ndarray] = {}
        self.misread_powers: dict[int, float] = {}
        self._library, self._quick = library.load(engine)
        self._handle = ctypes.c_void_p()
        self._folder = Path(Path(tempfile.mkdtemp(dir=".")).name)
        self._library.EN_createproject(ctypes.byref(self._handle))
        path, report = model.write(self._folder), self._folder / "report.txt"
        code = self._library.EN_open(self._handle, bytes(path), bytes(report), b"")
        if code < _FIRST_ERROR:
            self.counts = {"node": self.count(Count.NODES), "link": self.count(Count.LINKS)}
            if solvable:
                self._correct_powers()
                self._drop_disabled_controls()
                code = self._library.EN_openH(self._handle)
        if code >= _FIRST_ERROR:
            self._release()
            written = report.read_bytes().decode(model.encoding, "replace")
            shutil.rmtree(self._folder, ignore_errors=True)
            raise explain_refusal(model, written or self._message(code), self.version)
        self.call("setstatusreport", 0)
        self.call("setreport", b"MESSAGES NO")
        self._readers: dict[tuple[Kind, int], Callable[[], np.ndarray]] = {}

    def _correct_powers(self) -> None:
        """EPANET 2.3 converts kW to horsepower twice, unless the toolkit sets the power."""
        for pump, power in self.powers.items():
            if not math.isclose(read := self.value("link", Link.POWER, pump), power):
                self.misread_powers[pump] = read
                self.set("link", Link.POWER, pump, power)

    def _drop_disabled_controls(self) -> None:
        """EPANET 2.3 obeys a control on a junction's pressure even if it is disabled."""
        if hasattr(self._library, "EN_getcontrolenabled"):
            for index in range(self.count(Count.CONTROLS), 0, -1):
                if not self.enabled("control", index):
                    self.call("deletecontrol", index)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Free the project and its files."""
        if self._handle:
            self._library.EN_closeH(self._handle)
            self._release()
            shutil.rmtree(self._folder, ignore_errors=True)

    def _release(self) -> None:
        self._library.EN_close(self._handle)
        self._library.EN_deleteproject(self._handle)
        self._handle = ctypes.c_void_p()

    @property
    def version(self) -> str:
        """The engine's name and version, such as ``EPANET 2.2.0``."""
        number = ctypes.c_int()
        self._library.EN_getversion(ctypes.byref(number))
        return f"EPANET {number.value // 10000}.{number.value // 100 % 100}.{number.value % 100}"

    def call(self, name: str, *args: Any) -> int:
        """Call ``EN_<name>`` and return its warning code. Indices here count from 1."""
        passed = [ctypes.c_double(arg) if isinstance(arg, float) else arg for arg in args]
        code: int = getattr(self._library, f"EN_{name}")(self._handle, *passed)
        if code >= _FIRST_ERROR:
            raise SolverError(self._message(code))
        return code

    def get(self, name: str, kind: Any, *args: Any) -> Any:
        """Call a function whose last argument receives one value of a ctypes kind."""
        value = kind()
        self.call(name, *args, ctypes.byref(value))
        return value.value

    def get_several(self, name: str, kinds: str, *args: Any) -> list[Any]:
        """Call a function whose last arguments receive values: ``i`` an int, and ``d`` a double."""
        slots = [ctypes.c_int() if kind == "i" else ctypes.c_double() for kind in kinds]
        self.call(name, *args, *map(ctypes.byref, slots))
        return [slot.value for slot in slots]

    def get_each(self, name: str, kind: Any, *args: Iterable[int], outputs: int = 1) -> np.ndarray:
        """:meth:`get` for many elements in one quick loop: a row for each value it gives."""
        given = [list(each) for each in args]
        count, size = len(given[0]), ctypes.sizeof(kind)
        found = (kind * (outputs * count))()
        starts = (range(n * count * size, (n + 1) * count * size, size) for n in range(outputs))
        slots = [map(ctypes.byref, repeat(found), each) for each in starts]
        function = getattr(self._quick, f"EN_{name}")
        code = max(map(function, repeat(self._handle), *given, *slots), default=0)
        if code >= _FIRST_ERROR:
            raise SolverError(self._message(code))
        return np.frombuffer(found, kind).reshape(outputs, count)

    def count(self, what: Count) -> int:
        """How many the model has."""
        return int(self.get("getcount", ctypes.c_int, what))

    def option(self, option: Option) -> float:
        """An analysis option."""
        return float(self.get("getoption", ctypes.c_double, option))

    def set_options(self, options: Options) -> None:
        """Change some analysis options."""
        for option, value in options.items():
            self.call("setoption", option, value)

    def tightened(self, head_m: float, flow_l_s: float | None) -> Options:
        """Convergence limits in the file's units: these, or the model's own if they are tighter."""
        limits = {Option.HEAD_ERROR: head_m / self.units.length_m}
        if flow_l_s:
            limits[Option.FLOW_CHANGE] = flow_l_s / self.units.flow_l_s
        return {key: min(self.option(key) or limit, limit) for key, limit in limits.items()}

    def statistic(self, statistic: Statistic) -> float:
        """A figure of the latest solve."""
        return float(self.get("getstatistic", ctypes.c_double, statistic))

    def time(self, parameter: Time) -> int:
        """A time parameter, in seconds."""
        return int(self.get("gettimeparam", ctypes.c_long, parameter))

    def ids(self, kind: str, count: int) -> list[str]:
        """The IDs of the nodes, links or patterns."""
        buffer = ctypes.create_string_buffer(256)
        function = getattr(self._quick, f"EN_get{kind}id")
        names = []
        for index in range(1, count + 1):
            function(self._handle, index, buffer)
            names.append(buffer.value.decode(self.model.encoding, "replace"))
        return names

    def types(self, kind: Kind) -> np.ndarray:
        """The type code of every node or link."""
        if kind not in self._types:
            indices = range(1, self.counts[kind] + 1)
            self._types[kind] = self.get_each(f"get{kind}type", ctypes.c_int, indices)[0].astype(
                int
            )
        return self._types[kind].copy()

    def id_of(self, kind: Kind, number: int) -> str:
        """The ID of one node or link."""
        buffer = ctypes.create_string_buffer(256)
        self.call(f"get{kind}id", int(number) + 1, buffer)
        return buffer.value.decode(self.model.encoding, "replace")

    def enabled(self, what: Literal["control", "rule"], index: int) -> bool:
        """Whether a control or rule may act. Only EPANET 2.3 can disable one."""
        known = hasattr(self._library, f"EN_get{what}enabled")
        return not known or bool(self.get(f"get{what}enabled", ctypes.c_int, index))

    @functools.cached_property
    def powers(self) -> dict[int, float]:
        """The power of each constant-power pump, kW or horsepower, as the file states it."""
        pumps = np.flatnonzero(self.types("link") == PUMP).tolist()
        read = {pump: self.value("link", Link.POWER, pump) for pump in pumps}
        if not (powers := {pump: power for pump, power in read.items() if power}):
            return {}
        numbers = {self.id_of("link", pump): pump for pump in powers}
        for name, _, _, *words in (row.tokens for row in InpFile.of(self.model).rows("PUMPS")):
            for key, value in zip(words[::2], words[1::2], strict=False):
                if name in numbers and key.upper().startswith("POWE"):
                    powers[numbers[name]] = float(value)
        return powers

    @functools.cached_property
    def ends(self) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of every link's first and second node."""
        indices = range(1, self.counts["link"] + 1)
        pairs = self.get_each("getlinknodes", ctypes.c_int, indices, outputs=2).astype(int) - 1
        return pairs[0], pairs[1]

    def controls(self) -> list[tuple[int, int]]:
        """The link of each simple control, and the node that it watches, or -1 for the clock."""
        indices = range(1, self.count(Count.CONTROLS) + 1)
        found = (self.get_several("getcontrol", "iidid", index) for index in indices)
        return [(link - 1, node - 1) for _, link, _, node, _ in found]

    def curve(self, index: float) -> tuple[np.ndarray, np.ndarray]:
        """The flows in l/s and the heads in m of a pump's or a valve's curve."""
        points = range(1, self.get("getcurvelen", ctypes.c_int, round(index)) + 1)
        curve = [round(index)] * len(points)
        flows, heads = self.get_each("getcurvevalue", ctypes.c_double, curve, points, outputs=2)
        return flows * self.units.flow_l_s, heads * self.units.length_m

    @functools.cached_property
    def units(self) -> Units:
        """The file's units.

        What a pressure means depends on two options, the specific gravity and the engine's
        version, so the engine is asked what it shows for a known head.
        """
        elevation, head = (self.value("node", code, 0) for code in (Node.ELEVATION, Node.HEAD))
        self.set("node", Node.ELEVATION, 0, head - 1)
        pressure = self.value("node", Node.PRESSURE, 0)
        self.set("node", Node.ELEVATION, 0, elevation)
        return Units.of(self.get("getflowunits", ctypes.c_int), pressure or 1.0)

    def value(self, kind: Kind, code: Node | Link, number: int) -> float:
        """One value of one element."""
        return float(self.get(f"get{kind}value", ctypes.c_double, int(number) + 1, code))

    def set(self, kind: Kind, code: Node | Link, number: int, value: float) -> None:
        """Change one value of one element."""
        self.call(f"set{kind}value", int(number) + 1, code, float(value))

    def values(self, kind: Kind, code: Node | Link) -> np.ndarray:
        """One value of every node or link."""
        if (kind, code) not in self._readers:
            self._readers[kind, code] = self.reader(kind, code)
        return self._readers[kind, code]()

    def reader(
        self, kind: Kind, code: Node | Link, numbers: Sequence[int] | np.ndarray | None = None
    ) -> Callable[[], np.ndarray]:
        """A quick way to read one value of many elements, again and again; of all by default."""
        count = self.counts[kind]
        chosen = np.arange(count) if numbers is None else np.asarray(numbers, dtype=int)
        handle, what = self._handle, int(code)
        # The bulk getter reads every element in the time of 2 % of them read one by one.
        if 50 * len(chosen) > count and (bulk := getattr(self._quick, f"EN_get{kind}values", None)):
            every = (ctypes.c_double * count)()
            whole = np.ctypeslib.as_array(every)

            def read_all() -> np.ndarray:
                bulk(handle, what, every)
                return whole[chosen]

            return read_all
        many = count // 10 < len(chosen) <= count
        shared, slots = self._slots if many else _buffer(len(chosen))
        view = shared[: len(chosen)]
        single = self._quick[f"EN_get{kind}value"]
        single.restype, address = None, ctypes.c_void_p.from_param(handle.value)
        indices = range(1, count + 1) if numbers is None else (chosen + 1).tolist()

        def read() -> np.ndarray:
            # EPANET 2.2 has no bulk getter; this loop runs in C, and makes no objects.
            calls = zip(repeat(address), indices, repeat(what), slots)
            deque(starmap(single, calls), maxlen=0)
            return view.copy()

        return read

    @functools.cached_property
    def _slots(self) -> tuple[np.ndarray, list[Any]]:
        """One buffer for every reader: its pointers take many times the memory of its values."""
        return _buffer(max(self.counts.values()))

    def add_pattern(self) -> bytes:
        """Add a pattern that is always 1, and give its ID."""
        taken = self.ids("pattern", self.count(Count.PATTERNS))
        name = "hydrolink"
        while name in taken:
            name += "+"
        self.call("addpattern", name.encode())
        return name.encode()

    def release_link(self, link: int) -> None:
        """Rid a link, for good, of its check valve, speed pattern and simple controls."""
        kind = self.get("getlinktype", ctypes.c_int, link + 1)
        if kind == CHECK_VALVE_PIPE:
            self.call("closeH")
            self.call("setlinktype", ctypes.byref(ctypes.c_int(link + 1)), PLAIN_PIPE, 0)
            self.call("openH")
            self._types.clear()
        self.set("link", Link.SPEED_PATTERN, link, 0)
        for index, (controlled, _) in reversed(list(enumerate(self.controls(), 1))):
            if controlled == link:
                self.call("deletecontrol", index)

    def restart(self, reset_flows: bool = True) -> None:
        """Go back to time zero."""
        self.call("initH", 10 * reset_flows + self.saves_hydraulics)

    def solve(self) -> tuple[int, int]:
        """Solve the present time step; gives its time and its warning code.

        A solve that did not reach the accuracy is ``UNBALANCED``, and one that did only with
        the links' states frozen is ``UNSTABLE``, whatever else EPANET warns of.
        """
        time = ctypes.c_long()
        code = self.call("runH", ctypes.byref(time))
        if not self.statistic(Statistic.RELATIVE_ERROR) <= self.option(Option.ACCURACY):
            return time.value, Alert.UNBALANCED
        frozen = self.statistic(Statistic.ITERATIONS) > self.option(Option.TRIALS)
        return time.value, Alert.UNSTABLE if frozen else code

    def advance(self, longest_s: int | None = None) -> int:
        """Move to the next time step; gives its length, or 0 at the end."""
        if longest_s is None or longest_s >= self.time(Time.HYDRAULIC_STEP):
            return int(self.get("nextH", ctypes.c_long))
        steps = {each: self.time(each) for each in (Time.HYDRAULIC_STEP, Time.QUALITY_STEP)}
        self.call("settimeparam", Time.HYDRAULIC_STEP, ctypes.c_long(longest_s))
        length = self.advance()
        for parameter, seconds in steps.items():
            self.call("settimeparam", parameter, ctypes.c_long(seconds))
        return length

    def _message(self, code: int) -> str:
        buffer = ctypes.create_string_buffer(256)
        self._library.EN_geterror(code, buffer, 255)
        return buffer.value.decode("latin-1")
