"""What `hydrolink check` adds to SWMM alone, what the audit costs, and whether memory grows.

    python scripts/bench_swmm.py MODEL.inp

The model's duration should be a few seconds of SWMM's time. Memory is read on Linux and macOS.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from audit_cost import print_cost
from timing import HYDROLINK, seconds

MAX_EXTRA_S = 2
MAX_GROWTH = 1.05
MAX_AUDIT = 0.15

ALONE = (
    "import sys; from swmm.toolkit import solver; solver.swmm_run(sys.argv[1], 'a.rpt', 'a.out')"
)
PEAK = """
import resource, sys, hydrolink
hydrolink.run(sys.argv[1])
for who in resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN:
    print(resource.getrusage(who).ru_maxrss)
"""


def peak_memory(model: Path, hours: int, folder: Path) -> list[int]:
    """The peaks of the main process and of its worker, for a run of so many hours."""
    study = folder / f"{hours}h.yaml"
    keys = f"kind: sewer\nnetwork: '{model}'\ndefaults: {{duration_h: {hours}}}"
    study.write_text(f"format: 1\n{keys}\n", "utf-8")
    done = subprocess.run([sys.executable, "-c", PEAK, study], capture_output=True, check=True)
    return [int(word) for word in done.stdout.split()]


def main() -> int:
    model = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pairs = [
            (
                seconds(sys.executable, "-c", ALONE, model, cwd=folder),
                seconds(*HYDROLINK, "check", model, "--out", folder / f"out{n}"),
            )
            for n in range(3)
        ]
        alone, whole = map(min, zip(*pairs, strict=True))
        print(f"SWMM alone {alone:.2f} s, hydrolink check {whole:.2f} s: {whole - alone:+.2f} s")
        growth = 1.0
        if sys.platform != "win32":
            short, long = (peak_memory(model, hours, folder) for hours in (12, 96))
            growth = max(after / before for before, after in zip(short, long, strict=True))
            print(f"Peak memory over 96 h, against 12 h: × {growth:.3f}")
    share = print_cost(model.stem, "check", model)
    return int(share > MAX_AUDIT or whole - alone > MAX_EXTRA_S or growth > MAX_GROWTH)


if __name__ == "__main__":
    sys.exit(main())
