"""`muonldf calibrate`: parse the command line, call `calibrate`, and print what it found."""

import argparse

from muonldf.calibration.options import CalibrationOptions
from muonldf.calibration.report_text import summary_text
from muonldf.cli.fit_flags import add_counter_flags, add_flag
from muonldf.cli.progress import ProgressLine
from muonldf.compiled import announcing_compilation
from muonldf.errors import printable
from muonldf.experiment.options.fit import FitOptions
from muonldf.tasks.calibrate import UNUSED_OPTIONS, calibrate
from muonldf.warning_records import gathered_warnings, give


def command_parser() -> argparse.ArgumentParser:
    """Return the parser of this command, from which the manual's reference is made too."""
    parser = argparse.ArgumentParser(
        prog="muonldf calibrate",
        usage="muonldf calibrate EVENTS... -o DIR [options]",
        description="Find the dead and hot strips, the noise, the corner clipping and the charge's "
        "gain from the showers' own traces or pulses. `muonldf fit --calibration DIR` applies "
        "them, and takes the same flags for the tables and the counters.",
        allow_abbrev=False,  # a later option must not make a script's abbreviation ambiguous
    )
    parser.add_argument(
        "files", nargs="+", metavar="EVENTS", help="Tables of traces or pulses, as for `fit`."
    )
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="DIR",
        help="The folder for mask.csv, modules.csv, options.csv and calibration.pdf.",
    )
    for name in ("quiet_ns", "trace_ns"):
        add_flag(parser, CalibrationOptions, name)
    add_counter_flags(parser)
    unused = parser.add_argument_group("not used here, but taken so that the flags of a fit serve")
    for name in UNUSED_OPTIONS:
        add_flag(unused, FitOptions, name)
    return parser


@announcing_compilation()
def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    args = command_parser().parse_intermixed_args(arguments)
    # Each argument has the name of a keyword of `calibrate`.
    keywords = vars(args)
    with gathered_warnings() as warnings, ProgressLine(files=len(args.files)) as progress:
        result = calibrate(**keywords, progress=progress)
    # The summary says what is missing.
    give(warning for warning in warnings if not warning.missing)
    print(summary_text(result))
    print(
        f"wrote mask.csv, modules.csv, options.csv and calibration.pdf in {printable(args.output)}"
    )
    return 0
