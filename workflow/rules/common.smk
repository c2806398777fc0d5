import time
from pathlib import Path

from muonldf.cell import Cell
from muonldf.errors import InputError
from muonldf.fitting.methods import METHODS
from muonldf.study.exhibits import exhibits, needed_files
from muonldf.study.failures import job_errors
from muonldf.study.locations import article_source, code, compiles, own_file
from muonldf.study.needs import memory_mb, minutes
from muonldf.study.plan import EVENTS, FITS, TEMPLATE, Study

try:
    study = Study(config)
except InputError as error:
    sys.exit(f"error: {error}")

FIGURES = exhibits(study, "figures")
TABLES = exhibits(study, "tables")
STARTED = time.time()


onerror:
    print(job_errors(Path("logs"), STARTED), file=sys.stderr)


wildcard_constraints:
    model="[^/]+",
    detector="[^/]+",
    part="[^/]+",
    name="[^/]+",
    primary="[A-Za-z0-9]+",
    zenith="[0-9.e-]+",
    lg_energy="[0-9.]+",
    method="|".join(METHODS),
    first="[0-9]+",
    stop="[0-9]+",


def events_of(wildcards):
    return int(wildcards.stop) - int(wildcards.first)


def exhibit_inputs(listed, script):
    return unpack(
        lambda w: {
            **needed_files(study, listed[w.name]),
            "code": code(script, listed[w.name].entry),
        }
    )


def exhibit_params(listed):
    return lambda w: {
        "entry": listed[w.name].entry,
        "options": dict(listed[w.name].options),
        "focus": study.focus._asdict() if listed[w.name].needs else None,
    }


def exhibit_kernels(listed):
    """Exhibits that evaluate likelihoods wait for the compiled kernels."""
    return lambda w: rules.compile_fits.output if compiles(listed[w.name].entry) else []
