"""Mesa's own `batch_run` on a scenario. `gridagora.batch` is faster, and can resume."""

import mesa
import pandas as pd

import gridagora as ga

if __name__ == "__main__":
    parameters = {
        "scenario": "dva-noon",
        "policy": ["best_response", "random"],
        "demand": [5.66, 7.44],
        "days": 250,
        "seed": [1, 2],
    }
    rows = mesa.batch_run(ga.Model, parameters, number_processes=1, display_progress=False)
    columns = ["policy", "demand", "seed", "day", "energy_price", "nash_conv", "converged"]
    print(pd.DataFrame(rows)[columns].round(2).to_string(index=False))
