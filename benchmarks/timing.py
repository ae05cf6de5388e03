"""Timing and reporting, shared by the benchmarks."""

import time
from collections.abc import Callable


def best_times(*tasks: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each task's shortest time in seconds. They take turns, so that load falls on all alike."""
    best = [float("inf")] * len(tasks)
    for _ in range(rounds):
        for index, task in enumerate(tasks):
            start = time.perf_counter()
            task()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def report(what: str, ours: float, peer: str, theirs: float, unit: str = "s") -> None:
    ratio = (
        f"{theirs / ours:.1f} times less" if ours <= theirs else f"{ours / theirs:.1f} times more"
    )
    print(f"{what}: {ours:.4g} {unit}; {peer}: {theirs:.4g} {unit}; ours is {ratio}")
