"""`muonldf fit`: parse the command line, call `fit_files`, and print the table of fits."""

import argparse
from pathlib import Path

from muonldf.cli.fit_flags import add_counter_flags, add_fit_flags, fit_keywords
from muonldf.cli.progress import ProgressLine
from muonldf.compiled import announcing_compilation
from muonldf.errors import InputError
from muonldf.tabular.sources import STANDARD_STREAM
from muonldf.tabular.writing import as_text
from muonldf.tasks.fit_files import BOTH_TO_STANDARD_OUTPUT, fit_files


def command_parser() -> argparse.ArgumentParser:
    """Return the parser of this command, from which the manual's reference is made too."""
    parser = argparse.ArgumentParser(
        prog="muonldf fit",
        usage="muonldf fit EVENTS... [options]",
        description="Fit the lateral distribution of muons in each event of a table. Counts have "
        "the columns event, station, distance_m, bin, k; hits have time_ns, segment in place of "
        "bin, k. In place of distance_m: x_m, y_m, core_x_m, core_y_m, zenith_deg, azimuth_deg.",
        allow_abbrev=False,  # a later option must not make a script's abbreviation ambiguous
    )
    parser.add_argument(
        "events",
        nargs="+",
        metavar="EVENTS",
        help="Text, Parquet, ROOT (FILE or `FILE:TREE`), xlsx (FILE or `FILE:SHEET`), or -.",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="FITS",
        help="A .csv, .nc or .parquet file, or - for CSV on standard output. "
        "Without it, a table is printed.",
    )
    parser.add_argument("--stations", metavar="FILE", help="Also write a row for each counter.")
    parser.add_argument("--plot", type=Path, metavar="DIR", help="Draw each event in this folder.")
    add_counter_flags(parser)
    add_fit_flags(parser)
    return parser


@announcing_compilation()
def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    args = command_parser().parse_intermixed_args(arguments)
    prints_fits = not args.output
    if prints_fits and args.stations == STANDARD_STREAM:
        raise InputError(BOTH_TO_STANDARD_OUTPUT)
    with ProgressLine(files=len(args.events)) as progress:
        fits = fit_files(
            args.events,
            output=args.output,
            stations=args.stations,
            plot=args.plot,
            progress=progress,
            **fit_keywords(args),
        )
    if prints_fits:
        print(as_text(fits))
    return 0
