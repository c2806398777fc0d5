"""`muonldf fit`."""

import argparse
import os
from contextlib import ExitStack

import numpy as np

from muonldf.cli.fit_options import parser
from muonldf.cli.progress import progress
from muonldf.compiled import announcing_compilation
from muonldf.detector import Counter
from muonldf.errors import InputError, located, warn
from muonldf.files.provenance import checksums
from muonldf.fitting.results import has_result
from muonldf.fitting.settings import FitSettings
from muonldf.ldf import Ldf
from muonldf.measured.dataset import add_kept, as_dataset, counters_dataset
from muonldf.measured.fitted import Fitted, fit_rows
from muonldf.measured.mask import Mask
from muonldf.measured.options import Readout, fit_settings, titles_in
from muonldf.measured.output import as_text, check_output, written
from muonldf.plots.measured import plot_events
from muonldf.plots.style import use_style
from muonldf.study.locations import own_file
from muonldf.tabular.sources import STANDARD_STREAM, file_and_part, read_rows, source_name

_MOST_PLOTS = 10_000


def _check_outputs(args: argparse.Namespace, inputs: list[str]) -> None:
    if args.output:
        check_output(args.output, inputs)
    if args.stations:
        if args.stations == STANDARD_STREAM == (args.output or STANDARD_STREAM):
            raise InputError("the fits and the stations cannot both go to standard output")
        if args.stations == args.output:
            raise InputError(f"-o and --stations both name {args.output}")
        check_output(args.stations, [*inputs, *filter(None, [args.output])])


def _fit_sources(args: argparse.Namespace, readout: Readout, settings: FitSettings) -> list[Fitted]:
    fitted, owners = [], dict[str, int]()
    for number, source in enumerate(args.events):
        with located(source_name(source)):
            with progress("reading") as report:
                rows = read_rows(source, readout.columns, report)
            for event in filter(None, rows.names["event"]):
                if (owner := owners.setdefault(event, number)) != number:
                    raise InputError(
                        f"event {event!r} is in {source_name(args.events[owner])} too; make the "
                        "ids distinct, or join the rows of one event in one file"
                    )
            if args.plot and len(owners) > _MOST_PLOTS:
                raise InputError(f"--plot: its events are above the limit of {_MOST_PLOTS:,}")
            with progress("fitting") as report:
                fitted += fit_rows(rows, readout, settings, report)
    return fitted


@announcing_compilation()
def main(arguments: list[str]) -> int:
    args = parser().parse_intermixed_args(arguments)
    files = [file_and_part(source)[0] for source in (*args.events, args.mask) if source]
    _check_outputs(args, files)
    mask, keep = None if args.mask is None else Mask(args.mask), titles_in(",".join(args.keep))
    counter, area = Counter.from_settings(vars(args)), args.reference_area_m2
    readout = Readout(args.method, counter, area, mask, args.core, args.beta_column, keep)
    ldf = Ldf(reference_m=args.reference_m, alpha=args.alpha, r1_m=args.r1_m, gamma=args.gamma)
    settings = fit_settings(readout, ldf, args.beta, args.beta_prior, args.beta_range)
    fitted = _fit_sources(args, readout, settings)
    if mask:
        mask.note_unused()
    if args.plot:
        with located(f"--plot {args.plot}"):
            args.plot.mkdir(parents=True, exist_ok=True)

    stored = (file for file in files if file != STANDARD_STREAM and os.path.isfile(file))
    dataset = as_dataset(fitted, readout, settings, checksums(stored))
    for title in keep:
        texts = [text for part in fitted for text in part.events.kept[title]]
        add_kept(dataset, title, np.array(texts, object))
    with ExitStack() as outputs:
        if args.output:
            outputs.enter_context(written(dataset, args.output))
        if args.stations:
            counters = counters_dataset(fitted, settings).assign_attrs(dataset.attrs)
            outputs.enter_context(written(counters, args.stations))
    if not args.output:
        print(as_text(dataset))
    if unfitted := int((~has_result(dataset["status"].values)).sum()):
        warn(
            f"{unfitted} of {dataset.sizes['event']} events have no fit; the column status says why"
        )

    if args.plot:
        use_style(own_file("paper/figures.mplstyle"))
        with progress("drawing") as report:
            plot_events(args.plot, fitted, args.method, settings, report)
    return 0
