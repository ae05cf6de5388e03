"""actxps on a census file: deaths and exposure by sex, issue age and policy year."""

import json
import sys
import time

import actxps
import polars

start = time.perf_counter()
census = polars.read_csv(sys.argv[1], try_parse_dates=True)
exposed = actxps.ExposedDF.expose_py(
    census, "2019-12-31", target_status="Death", default_status="Active"
)
totals = exposed.data.group_by("sex", "age", "pol_yr").agg(
    (polars.col("status") == "Death").sum().alias("deaths"), polars.col("exposure").sum()
)
seconds = time.perf_counter() - start
print(json.dumps([seconds, totals["deaths"].sum(), totals["exposure"].sum()]))
