"""pystmomo on saved counts: the best time of a model's fit, or of a bootstrap refit."""

import json
import sys
import time
import warnings

import numpy as np
import pystmomo

from benchmarks.timing import best_times

REFITS = 20

warnings.simplefilter("ignore")
data, name = np.load(sys.argv[1]), sys.argv[2]
model = (
    pystmomo.m8(xc=110) if name == "m8" else getattr(pystmomo, name.replace("bootstrap", "lc"))()
)
exposure = data["exposure"] + data["deaths"] / 2 * (model.link == "logit")
arguments = data["deaths"], exposure, data["ages"], data["years"]
weights = data["used"].astype(float)

start = time.perf_counter()
fit = model.fit(*arguments, wxt=weights)
seconds = time.perf_counter() - start
if name == "lc":
    (seconds,) = best_times(lambda: model.fit(*arguments, wxt=weights))
    # It is timed at its default tolerance, which stops short of the maximum that we compare.
    fit = model.fit(*arguments, wxt=weights, tol=1e-12, max_iter=5000)
if name == "bootstrap":
    (seconds,) = best_times(
        lambda: pystmomo.semiparametric_bootstrap(fit, REFITS, seed=1), rounds=1
    )
    seconds /= REFITS
print(json.dumps([seconds, bool(fit.converged), np.asarray(fit.fitted_rates).tolist()]))
