"""Calibrate many mock arrays, and print how the estimates and their errors meet the truth.

Run it as `python benchmarks/calibration_coverage.py [ARRAY ...] [--repeats N]`. A *pull* is an
estimate less the truth, over its error. If the errors cover, pulls have the mean 0 and the width 1,
and 68% of them lie within 1. Each repetition draws a new array, and new showers for it.
"""

import argparse
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from muonldf.calibration.result import notes_of
from muonldf.simulation.mock.array import draw_array
from muonldf.simulation.mock.settings import Observatory

sys.path.append(str(Path(__file__).parent.parent / "tests" / "support"))
import mock_calibrations as mock

ARRAYS = {
    "usual": Observatory(rings=2),
    "faultless": Observatory(rings=2, dead_share=0, hot_share=0),
    "large": Observatory(rings=3),
    # Few strips, many muons, and a charge that saturates early.
    "crowded": Observatory(
        rings=2, spacing_m=433, readout_m=900, modules=2, strips_in_module=16, charge_range_muons=60
    ),
    # Long samples, much noise and clipping, and many faults.
    "rough": Observatory(
        rings=2,
        sample_ns=12.5,
        trace_samples=512,
        min_width_samples=2,
        pulse_width_ns=40,
        strips_in_module=32,
        module_noise_hits=1,
        corner_clipping=0.1,
        corner_clipping_slope=0.15,
        dead_share=0.15,
        hot_share=0.03,
        hot_strip_hits=2,
    ),
}
# Of these, the first two have a value for each module, and the others one for the array.
QUANTITIES = ("module_noise_hits", "charge_gain", "corner_clipping", "corner_clipping_slope")


def study(name: str, *, repeats: int, files: int, showers: int) -> None:
    """Print the table of one kind of array, with so many files of so many showers each."""
    observatory = ARRAYS[name]
    # For each quantity and repetition: the estimates, their errors and the truth.
    trials = defaultdict(list)
    counts: Counter[str] = Counter()
    for seed in range(1, repeats + 1):
        array = draw_array(observatory, seed)
        runs = [
            mock.simulated(observatory, array, seed=seed, run=run, showers=showers)
            for run in range(1, files + 1)
        ]
        keywords = mock.keywords_of(observatory, array, runs)
        result = mock.calibrated([run.pulses for run in runs], **keywords)
        truth = mock.true_modules(observatory, array, result)
        for quantity in QUANTITIES:
            values = np.array([result[quantity], result[f"{quantity}_error"], truth[quantity]])
            trials[quantity].append(values if quantity in QUANTITIES[:2] else values[:, :1])
        found = mock.found_faults(result)
        faulty = mock.true_faults(array)
        counts["faulty strips"] += len(faulty)
        # Dead strips that are missed where the calibration says so are no mistake.
        unchecked = result.isel(unit=result["has_too_few_events"].values)
        ids = [unchecked[name].values.astype(int) for name in ("station", "module")]
        unchecked_modules = set(zip(*ids, strict=True))
        said = {fault for fault in faulty - found if fault[:2] in unchecked_modules}
        counts["in modules said to have too few events"] += len(said)
        counts["missed"] += len(faulty - found - said)
        counts["masked wrongly"] += len(found - faulty)
        counts["false warnings"] += sum(not note.missing for note in notes_of(result))

    print(f"\n{name}: {repeats} arrays, each with {files} files of {showers} showers")
    print(", ".join(f"{what}: {count}" for what, count in counts.items()))
    print("\n| quantity | values | empty | relative bias | mean pull | width | within 1 |")
    print("|---|---|---|---|---|---|---|")
    for quantity, repetitions in trials.items():
        value, error, truth = np.concatenate(repetitions, axis=1)
        pull = ((value - truth) / error)[np.isfinite(value)]
        # The modules of one array share errors, so the bias takes its own from whole arrays.
        biases = [np.nansum(v - t) / t[np.isfinite(v)].sum() for v, _, t in repetitions]
        bias = f"{np.nanmean(biases):+.2%} ± {np.nanstd(biases, ddof=1) / np.sqrt(repeats):.2%}"
        print(
            f"| {quantity} | {len(pull)} | {len(value) - len(pull)} | {bias} | {pull.mean():+.2f} "
            f"| {pull.std(ddof=1):.2f} | {np.mean(np.abs(pull) < 1):.0%} |",
            flush=True,
        )


def main() -> None:
    """Study the arrays that the command line names."""
    parser = argparse.ArgumentParser(description="Print the coverage of the calibration's errors.")
    parser.add_argument("arrays", nargs="*", help=f"of {', '.join(ARRAYS)}; default: all")
    parser.add_argument("--repeats", type=int, default=100, help="the arrays of each kind")
    parser.add_argument("--files", type=int, default=2, help="the files of each array")
    parser.add_argument("--showers", type=int, default=500, help="the showers in each file")
    arguments = parser.parse_args()
    if not set(arguments.arrays) <= set(ARRAYS) or arguments.repeats < 2:
        parser.error(f"the arrays are {', '.join(ARRAYS)}, and each needs at least 2 repeats")
    for name in arguments.arrays or ARRAYS:
        study(name, repeats=arguments.repeats, files=arguments.files, showers=arguments.showers)


if __name__ == "__main__":
    main()
