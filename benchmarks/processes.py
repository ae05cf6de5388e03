"""Run contestants in processes of their own, to measure memory and to keep peers apart."""

import json
import os
import subprocess
import sys
import time
import venv
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent

_PEERS = ROOT / "benchmarks" / ".peers"


@dataclass(frozen=True)
class Run:
    answer: Any
    megabytes: float
    process_seconds: float


def peer_python(*requirements: str) -> str:
    """An interpreter that has these packages. Some peers pin releases that we do not want."""
    folder = _PEERS / requirements[0].partition("=")[0]
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run(
        [python, "-m", "pip", "install", "-q", *requirements], check=True, capture_output=True
    )
    return str(python)


def run_module(module: str, *arguments: object, python: str = sys.executable) -> Run:
    """The module prints its answer as JSON. The memory is the process's peak, on Linux."""
    command = [python, "-m", module, *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE) as process:
        assert process.stdout
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        raise RuntimeError(f"{module} failed")
    return Run(json.loads(printed.splitlines()[-1]), usage.ru_maxrss / 1024, seconds)
