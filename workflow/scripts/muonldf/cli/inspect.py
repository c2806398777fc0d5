"""`muonldf inspect`: print what CORSIKA particle files hold, for a reader or as JSON."""

import argparse
import json
import sys
from typing import Any

from muonldf.errors import InputError
from muonldf.templates.corsika.contents import contents
from muonldf.templates.corsika.finding import particle_files

# What is printed of a file's contents, and the title of each line.
_TITLES = {
    "showers": "showers",
    "primaries": "primary",
    "lg_energy": "lg(E / eV)",
    "zenith_deg": "zenith (degrees)",
    "models": "hadronic model",
    "thinned": "thinned",
    "muon_cut_gev": "muon cut (GeV)",
    "hadron_cut_gev": "hadron cut (GeV)",
    "augerhit": "AUGERHIT",
    "radial_cut_m": "RMAX or RCUT (m)",
    "muon_rows": "muon rows",
    "selected_rows": "rows after the soil cut",
    "selected_weight": "their weight",
    "mean_distance_m": "mean distance (m)",
    "mean_delay_ns": "mean delay (ns)",
}


def _text(value: Any) -> str:
    """Return a value as it is printed. A list of floats is a range, and other lists hold names."""
    if value is None or value == []:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2f}"
    if isinstance(value, list):
        distinct = dict.fromkeys(value)
        if isinstance(value[0], float):
            return " to ".join(f"{end:g}" for end in distinct)
        return ", ".join(distinct) or "-"
    return str(value)


def command_parser() -> argparse.ArgumentParser:
    """Return the parser of this command, from which the manual's reference is made too."""
    parser = argparse.ArgumentParser(
        prog="muonldf inspect", description="Say what CORSIKA particle files hold."
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="Plain or compressed files.")
    parser.add_argument("--json", action="store_true", help="Print a list, an object per file.")
    return parser


def main(arguments: list[str]) -> int:
    """Run the command with these arguments, and return 1 if any file could not be read."""
    args = command_parser().parse_args(arguments)
    # Side files that a glob caught are passed over, unless they are all there is.
    paths = particle_files(args.files) or args.files
    summaries = []
    for path in paths:
        try:
            summary = contents(path)
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
            continue
        summaries.append(summary)
        if not args.json:
            print(path)
            for key, title in _TITLES.items():
                print(f"  {title:25}{_text(summary[key])}")
    if len(summaries) < len(paths):
        return 1
    if args.json:
        print(json.dumps(summaries, indent=2))
    return 0
