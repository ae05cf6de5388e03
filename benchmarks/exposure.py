"""POLICY_EXPOSURE beside actxps, on simulated policy files: python -m benchmarks.exposure"""

import json
import math
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas

from benchmarks.processes import Run, peer_python, run_module
from benchmarks.timing import report
from mortality_xl import call, stream
from mortality_xl.formulas.registry import all_formulas

MILLION = 1_000_000
_PART = 100_000


def write_census(path: Path, count: int) -> None:
    random = np.random.default_rng(1)
    for start in range(0, count, _PART):
        issued = np.datetime64("2005-01-01") + random.integers(0, 15 * 365, _PART)
        left = issued + np.ceil(random.exponential(25 * 365, _PART)).astype(int)
        gone = left <= np.datetime64("2019-12-31")
        cause = random.choice(["Death", "Surrender"], _PART, p=[0.3, 0.7])
        columns = {
            "pol_num": start + np.arange(_PART),
            "status": np.where(gone, cause, "Active"),
            "issue_date": issued.astype(str),
            "age": random.integers(20, 80, _PART),
            "sex": random.choice(["M", "F"], _PART),
            "term_date": np.where(gone, left.astype(str), ""),
        }
        pandas.DataFrame(columns).to_csv(path, mode="a", header=start == 0, index=False)


def contestant(path: str, basis: str) -> None:
    all_formulas()  # the first call would import them; the peer's imports are not timed either
    start = time.perf_counter()
    rows = call(
        "POLICY_EXPOSURE", stream(path), "2005-01-01", "2019-12-31", f"by=sex; basis={basis}"
    )
    seconds = time.perf_counter() - start
    assert isinstance(rows, list)
    deaths, exposure = np.array([row[4:6] for row in rows[1:]], dtype=float).sum(axis=0)
    print(json.dumps([seconds, deaths, exposure]))


def fastest(module: str, *arguments: object, python: str = sys.executable) -> Run:
    return min(
        (run_module(module, *arguments, python=python) for _ in range(3)),
        key=lambda run: run.answer[0],
    )


def main() -> None:
    python = peer_python("actxps==1.1.0", "polars<1.1")
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write_census(small, MILLION)
        write_census(large, 10 * MILLION)
        theirs = fastest("benchmarks.peers.actxps_exposure", small, python=python)
        ours, exact, tenfold = (
            fastest("benchmarks.exposure", *case)
            for case in ((small, "policy_year"), (small, "exact"), (large, "policy_year"))
        )
    assert ours.answer[1] == theirs.answer[1]
    assert math.isclose(ours.answer[2], theirs.answer[2], rel_tol=1e-5)
    for what, run, peer, other in (
        ("1,000,000 policies", ours, "actxps", theirs),
        ("The basis exact", exact, "policy_year", ours),
        ("10,000,000 policies", tenfold, "1,000,000", ours),
    ):
        report(what, run.answer[0], peer, other.answer[0])
        report(what, run.megabytes, peer, other.megabytes, "MB")
    report("With start-up and imports", ours.process_seconds, "actxps", theirs.process_seconds)


if __name__ == "__main__":
    contestant(*sys.argv[1:]) if sys.argv[1:] else main()
