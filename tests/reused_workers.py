"""Workers that serve one command after another, since starting one takes longer than most tests.

Tests that start the program as a process of its own, or give a time limit, get new workers.
"""

import os
import sys
import tempfile

from hydrolink.execution.processes import ProcessRunner

_spare = {}
"""Each idle worker, with the surroundings in which it was started."""


def _surroundings():
    variables = {key: value for key, value in os.environ.items() if key != "PYTEST_CURRENT_TEST"}
    return variables, list(sys.path), sys.executable, tempfile.gettempdir()


class ReusingRunner(ProcessRunner):
    """Takes over the idle workers of earlier runners, and leaves its own to later ones."""

    def __init__(self, jobs=None, timeout_s=None, idle_jobs=()):
        super().__init__(jobs, timeout_s, idle_jobs)
        self._started_in = None if timeout_s else _surroundings()
        for worker in [each for each in _spare if _spare[each] == self._started_in][: self.jobs]:
            del _spare[worker]
            self._workers.add(worker)
            self._idle.put(worker)

    def close(self):
        with self._lock:
            self._closed = True
            while self._started_in and not self._idle.empty():
                self._workers.discard(worker := self._idle.get())
                _spare[worker] = self._started_in
        close_spare_workers(keep=2)
        super().close()


def close_spare_workers(keep=0):
    while len(_spare) > keep:
        del _spare[oldest := next(iter(_spare))]
        oldest.close()
