"""Change the code that decides a status, one small edit at a time, and see if the tests notice.

    pip install -e ".[test,mutation]"
    python scripts/mutation.py                   # all the code that mutation.yaml lists
    python scripts/mutation.py rules/ water/     # only the files whose paths start like this
    python scripts/mutation.py --again           # only the survivors of the last run

It fails if under 95 % of the mutants are caught, if a survivor is not explained in mutation.yaml,
or if an explanation has no survivor. mutmut makes and runs the mutants, in a copy of the package
under .mutation/. It changes only the code inside functions, not constants at the top of a module.
"""

import argparse
import ast
import itertools
import json
import operator
import os
import re
import shutil
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / ".mutation" / "copy"
SURVIVORS = WORK.with_name("survivors.json")
TARGET_PCT = 95
TESTS_FAILED = 1
"""pytest's exit code. A time-out or a crash of pytest does not count as caught."""

# pytest starts once for each mutant, so it starts without what these tests do not use.
UNUSED_PLUGINS = "cacheprovider doctest faulthandler junitxml logging unraisableexception"
PYTEST = [
    *("--noconftest", "--import-mode=importlib", "--assert=plain", "--capture=no"),
    *(f"-pno:{name}" for name in UNUSED_PLUGINS.split()),
]


class Mutant(NamedTuple):
    """``name`` is mutmut's. ``change`` describes the edit, and stays the same when code moves."""

    name: str
    file: str
    change: str
    caught: bool


class Prepare(ast.NodeTransformer):
    """Rewrites a module, with the same behaviour, so that mutmut changes what it should.

    mutmut skips f-strings and decorated functions. So wording becomes an f-string, a function that
    is not wanted gets a decorator, and a property is made by a call after its function.
    """

    def __init__(self, functions: list[str] | None) -> None:
        self.functions = functions

    def visit_FunctionDef(self, node: ast.FunctionDef) -> list[ast.stmt]:
        if self.functions and node.name not in self.functions:
            node.decorator_list.append(ast.parse("lambda same: same", mode="eval").body)
            return [node]
        self.generic_visit(node)
        decorators = [ast.unparse(each) for each in node.decorator_list]
        if len(decorators) != 1 or decorators[0] in ("staticmethod", "classmethod"):
            return [node]
        node.decorator_list = []
        return [node, *ast.parse(f"{node.name} = {decorators[0]}({node.name})").body]

    def visit_Expr(self, node: ast.Expr) -> ast.AST:
        is_docstring = isinstance(node.value, ast.Constant)
        return node if is_docstring else self.generic_visit(node)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> ast.AST:
        return node

    def visit_Constant(self, node: ast.Constant) -> ast.AST:
        is_wording = isinstance(node.value, str) and re.search(r"\S \S", node.value)
        return ast.JoinedStr([node]) if is_wording else node


def prepare(code: dict[str, dict], tests: str) -> None:
    """Copy the package and the tests, and write mutmut's settings."""
    shutil.rmtree(WORK, ignore_errors=True)
    for folder in ("hydrolink", "tests"):
        shutil.copytree(ROOT / folder, WORK / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file, entry in code.items():
        path = WORK / "hydrolink" / file
        tree = ast.parse(path.read_text("utf-8"))
        defined = {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
        if unknown := set(entry.get("functions", ())) - defined:
            sys.exit(f"{file} has no function {', '.join(sorted(unknown))}: correct mutation.yaml")
        tree = Prepare(entry.get("functions")).visit(tree)
        path.write_text(ast.unparse(tree), "utf-8")
    settings = {
        "source_paths": ["hydrolink"],
        "only_mutate": [f"hydrolink/{file}" for file in code],
        "pytest_add_cli_args": PYTEST,
        "pytest_add_cli_args_test_selection": [f"tests/{tests}"],
        # A third kind of mutant already changes every string.
        "disable_mutation_types": ["string.lower", "string.upper"],
        "use_git_change_detection": False,
    }
    lines = (f"{key} = {json.dumps(value)}" for key, value in settings.items())
    # Without a table of its own, pytest would take the project's settings.
    tables = ["[tool.pytest.ini_options]", 'pythonpath = ["."]', "[tool.mutmut]"]
    (WORK / "pyproject.toml").write_text("\n".join([*tables, *lines]), "utf-8")


def run(names: list[str], workers: int) -> None:
    """Run the named mutants, or all of them."""
    env = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": ""}
    command = [sys.executable, "-m", "mutmut", "run", f"--max-children={workers}", *names]
    with (log := WORK / "mutmut.log").open("wb") as output:
        if subprocess.run(command, cwd=WORK, env=env, stdout=output, stderr=output).returncode:
            sys.exit(f"mutmut stopped: see {log}")


def results(file: str) -> Iterator[Mutant]:
    """The mutants of a file that were run."""
    path = WORK / "mutants" / "hydrolink" / file
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    functions = {node.name: node for node in nodes if isinstance(node, ast.FunctionDef)}
    codes = json.loads(Path(f"{path}.meta").read_text("utf-8"))["exit_code_by_key"]
    for name, code in codes.items():
        if code == TESTS_FAILED:
            yield Mutant(name, file, "", caught=True)
        elif code is not None:
            stem, _, number = name.rpartition(".")[2].rpartition("__mutmut_")
            edit = difference(*(functions[f"{stem}__mutmut_{n}"] for n in ("orig", number)))
            yield Mutant(name, file, f"{re.sub('^x(_|ǁ.*ǁ)', '', stem)}: {edit}", caught=False)


def difference(old: ast.FunctionDef, new: ast.FunctionDef) -> str:
    """The edit, as ``before [old => new] after``, with a few words on each side."""
    texts = (" ".join(ast.unparse(each).partition("(")[2].split()) for each in (old, new))
    before, after = (re.findall(r" ?(?:[\w.']+|[<>=!+|&-]=|\S)", text) for text in texts)
    start = shared_length(before, after)
    end = shared_length(before[start:][::-1], after[start:][::-1])
    removed, added = ("".join(each[start : len(each) - end]).strip() for each in (before, after))
    lead, tail = before[max(start - 3, 0) : start], before[len(before) - end :][:2]
    return f"{''.join(lead)} [{removed} => {added}]{''.join(tail)}".strip()


def shared_length(one: list[str], other: list[str]) -> int:
    """How many words two lists have in common at their start."""
    return sum(itertools.takewhile(bool, map(operator.eq, one, other)))


def report(code: dict[str, dict], mutants: list[Mutant], whole: bool) -> list[str]:
    """Print the score of each file, and return what is wrong."""
    faults = []
    print(f"{'file':32}{'mutants':>8}{'caught':>8}{'survived':>10}{'%':>7}")
    for file in [*code, "all"]:
        own = [each for each in mutants if file in (each.file, "all")]
        caught = sum(each.caught for each in own)
        score = 100 * caught / len(own) if own else 0
        print(f"{file:32}{len(own):8}{caught:8}{len(own) - caught:10}{score:7.1f}")
    if whole and score < TARGET_PCT:
        faults.append(f"under {TARGET_PCT} % of the mutants were caught")
    for file, entry in code.items():
        survived = Counter(m.change for m in mutants if m.file == file and not m.caught)
        explained = Counter(c for changes in entry.get("survivors", {}).values() for c in changes)
        faults += [f"not explained: {file}: {c}" for c in (survived - explained).elements()]
        faults += [f"no longer survives: {file}: {c}" for c in (explained - survived).elements()]
    return faults


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("paths", nargs="*", help="the start of the paths, inside the package")
    parser.add_argument("--again", action="store_true", help="after a change to the tests only")
    parser.add_argument("--workers", type=int, default=1, help="how many mutants run at once")
    options = parser.parse_args()
    listed = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text("utf-8"))
    code = {f: e for f, e in listed.items() if f.startswith(tuple(options.paths) or "")}
    last: dict[str, str] = {}
    if options.again:
        last = json.loads(SURVIVORS.read_text("utf-8")) if SURVIVORS.exists() else {}
        code = {file: entry for file, entry in code.items() if file in last.values()}
    if not code:
        parser.error("there is nothing to run: see the paths in mutation.yaml")
    mutants: list[Mutant] = []
    # Each file is tested only by its own tests, so a partial run gives the same results.
    for tests in dict.fromkeys(entry["tests"] for entry in code.values()):
        files = {file: entry for file, entry in code.items() if entry["tests"] == tests}
        start = time.monotonic()
        prepare(files, tests)
        run([name for name, file in last.items() if file in files], options.workers)
        new = [mutant for file in files for mutant in results(file)]
        caught, seconds = sum(m.caught for m in new), time.monotonic() - start
        print(f"{tests} caught {caught} of {len(new)} in {seconds:.0f} s", flush=True)
        mutants += new
        survivors = {m.name: m.file for m in mutants if not m.caught}
        SURVIVORS.write_text(json.dumps(survivors), "utf-8")
    faults = report(code, mutants, whole=not (options.paths or options.again))
    print(*faults, sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
