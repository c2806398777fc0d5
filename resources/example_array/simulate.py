"""Make the files of this folder anew: `python resources/example_array/simulate.py`.

They are two runs of the project's mock observatory, with seven stations and short traces. The
folder `truth` has the faults, noise, clipping and gains that went in.
"""

from pathlib import Path

import pandas as pd

from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.files import write_array
from muonldf.simulation.mock.run import simulate_run
from muonldf.simulation.mock.settings import Observatory
from muonldf.simulation.mock.traces import as_traces
from muonldf.templates.grid import shipped_grid

FOLDER = Path(__file__).parent
SEED = 1
SHOWERS_IN_RUN = 200

observatory = Observatory(
    rings=1, trace_samples=768, front_ns=1075, module_noise_hits=0.3, dark_pulses=0.3
)
templates = shipped_grid(FOLDER.parent / "templates" / "sibyll-2.3d.nc")
array = draw_array(observatory, SEED)
write_array(FOLDER, array)

showers = []
for run in (1, 2):
    events = simulate_run(observatory, array, templates, seed=SEED, run=run, showers=SHOWERS_IN_RUN)
    traces = as_traces(events.pulses, observatory, "text")
    traces.to_csv(FOLDER / f"run{run}.csv.xz", index=False, float_format="%.0f")
    showers.append(events.showers)
pd.concat(showers).round(3).to_csv(FOLDER / "showers.csv", index=False)
