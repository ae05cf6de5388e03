"""The adaptive P-spline beside R's mgcv, and Whittaker-Henderson in two dimensions.

python -m benchmarks.graduation    (needs Rscript with mgcv, and the reference data)
"""

import subprocess
from functools import partial

import numpy as np

from benchmarks.data import czech_men
from benchmarks.timing import best_times, report
from mortality_xl.core.graduation.splines import p_spline
from mortality_xl.core.graduation.whittaker import whittaker_henderson

_MGCV = """
suppressMessages(library(mgcv))
counts <- read.table(file("stdin"), col.names = c("age", "deaths", "exposure"))
fit <- function() gam(deaths ~ s(age, bs = "ad", k = 40) + offset(log(exposure)), poisson, counts)
cat(min(replicate(7, system.time(fit())[["elapsed"]])), fitted(fit()) / counts$exposure)
"""


def main() -> None:
    deaths, exposure = czech_men((0, 105), (2019, 2019))
    counts = deaths.ages, np.round(deaths.values[:, 0]), exposure.values[:, 0]
    lines = "".join(f"{age} {died} {exposed}\n" for age, died, exposed in zip(*counts, strict=True))
    printed = subprocess.run(
        ["Rscript", "-e", _MGCV], input=lines, text=True, capture_output=True, check=True
    )
    theirs, *rates = map(float, printed.stdout.split())
    (ours,) = best_times(lambda: p_spline(*counts, adaptive=True), rounds=7)
    report("Adaptive P-spline", ours, "mgcv", theirs)
    difference = np.abs(p_spline(*counts, adaptive=True).log_rates - np.log(rates)).max()
    print(f"Largest difference in ln m: {difference:.1e}")

    for ages, years in (((50, 95), (1990, 2019)), ((0, 100), (1950, 2019))):
        died, exposed = (surface.values for surface in czech_men(ages, years))
        dense = np.eye(died.size)
        whole, solve = best_times(
            partial(whittaker_henderson, died, exposed),
            partial(np.linalg.cholesky, dense),
            rounds=2,
        )
        report(
            f"Whittaker-Henderson with REML on {died.shape}",
            whole,
            "one dense factorisation",
            solve,
        )


if __name__ == "__main__":
    main()
