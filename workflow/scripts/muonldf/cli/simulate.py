"""`muonldf simulate`: write simulated events as the table of hits that `muonldf fit` reads.

A cell is one model, primary, zenith angle and energy of a study.
"""

import argparse
import sys

from muonldf.cli.fit_flags import as_flags
from muonldf.compiled import announcing_compilation
from muonldf.tabular.sources import STANDARD_STREAM
from muonldf.tabular.writing import check_output, written
from muonldf.tasks.simulate_events import USUAL_EVENTS, simulated_tables


def command_parser() -> argparse.ArgumentParser:
    """Return the parser of this command, from which the manual's reference is made too."""
    parser = argparse.ArgumentParser(
        prog="muonldf simulate",
        description="Write events of one cell as the table that `muonldf fit` reads, with the "
        "truth in columns. What is not given is the config's: its first model and detector, and "
        "iron at 30 degrees and lg E = 18 or the nearest cell.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "--configfile",
        nargs="+",
        action="extend",
        default=[],
        metavar="FILE",
        help="Configs to lay over the default one.",
    )
    add("--model", metavar="NAME", help="One of the config's models.")
    add("--detector", metavar="NAME", help="One of the config's detectors.")
    add("--primary", metavar="NUCLEUS", help="A name, symbol or mass number.")
    add("--zenith", type=float, metavar="DEGREES", help="The zenith angle.")
    add("--lg-energy", type=float, metavar="LG_EV", help="The energy, as log10(E / eV).")
    add(
        "--events",
        type=int,
        default=USUAL_EVENTS,
        metavar="N",
        help="The number of events. Default: %(default)s.",
    )
    add("--seed", type=int, metavar="N", help="The random seed, in place of the config's.")
    add(
        "-o",
        "--output",
        default=STANDARD_STREAM,
        metavar="FILE",
        help="A .csv or .parquet file. Default: CSV on standard output.",
    )
    return parser


@announcing_compilation()
def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return its exit status."""
    args = command_parser().parse_args(arguments)
    check_output(args.output, args.configfile, suffixes=(".csv", ".parquet"))
    chosen = {
        "primary": args.primary,
        "zenith": args.zenith,
        "lg_energy": args.lg_energy,
        "events": args.events,
        "seed": args.seed,
    }
    tables, fit_options = simulated_tables(args.configfile, args.model, args.detector, chosen)
    if fit_options:
        print("note: fit these events with", *as_flags(fit_options), file=sys.stderr)
    with written(tables, args.output):
        return 0
