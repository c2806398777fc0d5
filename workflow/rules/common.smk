# The checked config, and the functions with which the rules look things up in it.
#
#     generate_collisions -> run_cascade -+-> make_template -> export_templates
#                            read_source -+        |
#                                                  v
#                         place_counters -> sample_events -> fit_events -> collect_fits
#                                                                               |
#                           typeset_article <- present_TOPIC <- summarise_fits <-
#
# The default target, `all` in workflow/Snakefile, is the article, the datasets and the exports.
# A config with a `measurement` has the chain that measurement_lookups.smk shows instead.
#
# LDF       the lateral distribution function: the density of muons against distance
# model     a named source of muons, such as CORSIKA files or the templates shipped with the project
# cell      one model, primary, zenith and energy; the article details the cell "in focus"
# span      a run of one cell's events that share a file; a batch is the spans of one job
# kernels   the hot loops, which numba compiles

import math
import os
import time
from contextlib import contextmanager
from dataclasses import asdict
from itertools import product
from pathlib import Path
from types import SimpleNamespace

from snakemake.pathvars import Pathvars

from muonldf.cell import EXHIBITED_EVENTS, cell_name
from muonldf.errors import InputError, os_message
from muonldf.fitting.methods import METHODS
from muonldf.jobs.document_plan import Article
from muonldf.config.command_line import check_configs, slurm_names
from muonldf.config.files import merged_config
from muonldf.jobs.interpreter import plainly_named
from muonldf.jobs.job import has_progress_display
from muonldf.locations import own_file
from muonldf.jobs.study_plan import Study
from muonldf.jobs.run_plan import RUN_VARIABLE, new_run, run_of_job
from muonldf.templates.sources import SHIPPED_FILE, SOURCES, collision_bands, source_settings
from muonldf.warning_records import gathered_warnings, give, warn
from muonldf.wording import Caller, called_from
from snakemake_logger_plugin_muonldf.logs import errors_since


@contextmanager
def stopping_at_bad_input():
    """End the run on bad input with its message alone. Only the main process gives warnings."""
    try:
        with called_from(Caller.CONFIG):
            with gathered_warnings() as warnings:
                yield
            if workflow.is_main_process:
                give(warnings)
    except InputError as error:
        sys.exit(f"error: {error}".rstrip())
    except OSError as error:
        sys.exit(f"error: {os_message(error)}")


def plan_study():
    """Return the config as it was given, over the defaults, and the study that it describes."""
    check_configs(sys.argv[1:], workflow.configfiles)
    # workflow/Snakefile has kept what was given before it read the default config.
    merged = merged_config([config, given_config])
    return merged, Study(merged)


if workflow.storage_settings.default_storage_provider:
    sys.exit(
        "error: muonldf needs its results on a file system that all jobs share, so leave out "
        "--default-storage-provider, and copy the results to the storage after the run."
    )

with stopping_at_bad_input():
    # A cluster's job reads these files again, but takes the plan that the run began with.
    this_run = new_run() if workflow.is_main_process else run_of_job()
    merged, study = this_run.planned(plan_study)
    article_plan = Article(study)
    sys.executable = plainly_named(sys.executable)

# From here on it is complete and checked.
config = study.settings

is_imported = __name__ is not None and __name__ != "snakemake.workflow"
if is_imported and not given_config:
    with stopping_at_bad_input():
        warn(
            "no config", f"the module {__name__} was given no `config:`, so it has the default one"
        )

# Snakemake would take `~` and a trailing slash in a folder's name as they stand.
folders = {
    key: folder for key, folder in config["pathvars"].items() if key in merged.get("pathvars", {})
}
workflow.pathvars.update(Pathvars.from_config({"pathvars": folders}, module_level=True))

# An account, partition or QOS from --default-resources, as the text that was typed.
SLURM_NAMES = slurm_names(sys.argv[1:])
STARTED = time.time()


envvars:
    RUN_VARIABLE,


onerror:
    if not has_progress_display():
        print(errors_since(Path(logs_folder()), STARTED), file=sys.stderr)


wildcard_constraints:
    model="(?:measurement/)?[^/]+",
    detector="[^/]+",
    part="[^/]+",
    lg_energy="[0-9.]+",
    method="|".join(METHODS),
    batch="[a-z0-9-]+",


# The folders


def collecting_rule():
    """Return the rule whose output and log lie directly in the two folders."""
    return checked_rules["collect_fits"] or rules.collect_fits


def results_folder(wildcards=None):
    """Return `<results>` as Snakemake has resolved it, with the prefix of a module."""
    return os.path.dirname(collecting_rule().output[0])


def logs_folder():
    return os.path.dirname(collecting_rule().log[0])


def resolved(paths):
    """Return these paths with `<results>` filled in, which Snakemake does not do in params."""
    return [path.replace("<results>", results_folder(), 1) for path in paths]


def outside(paths):
    """Return files that no rule makes as inputs, which the prefix of a module leaves alone.

    Snakemake would read { } < > in a name as wildcards and pathvars. Such a file of a user's is
    left out here, and reaches its job through the param `user_files`.
    """
    plain = [path for path in paths if path.isprintable() and not set(path) & set("{}<>")]
    return [local(path) for path in plain]


def announce_outcome():
    """Tell the display of `muonldf run` where the results go."""
    if has_progress_display() and workflow.is_main_process and checked_rules["collect_fits"]:
        outcome = SimpleNamespace(
            folder=Path.cwd(),
            results=Path(results_folder()).absolute(),
            logs=Path(logs_folder()).absolute(),
            rules_in_run=rules_in_run,
        )
        logger.info(f"Results go to {results_folder()}", extra={"outcome": outcome})


# What a job's wildcards stand for


def looked_up(table, key, kind):
    """Return an entry of one of the study's tables. A target that has none ends the run."""
    if key not in table:
        name = "/".join(key) if isinstance(key, tuple) else key
        sys.exit(f"error: the config has no {kind} {name}")
    return table[key]


# The models whose templates can be made, by their folders. A measurement adds its own.
planned_models = dict(study.planned_models)


def plan_of(wildcards):
    """Return the settings, cells and library of a job's model."""
    return looked_up(planned_models, wildcards.model, "model")


def model_of(wildcards):
    """Return the config's entry of a job's model."""
    return plan_of(wildcards).settings


def source_of(wildcards):
    return SOURCES[model_of(wildcards)["source"]]


def detector_of(wildcards):
    """Return the config's entry of a job's detector."""
    return looked_up(study.detector_settings, wildcards.detector, "detector")


def counter_of(wildcards):
    return looked_up(study.counters, wildcards.detector, "detector")


def layout_files(wildcards):
    """Return the user's table of a detector's positions, or nothing if it has a grid."""
    return looked_up(study.layout_files, wildcards.detector, "detector")


def library_part(wildcards):
    return looked_up(plan_of(wildcards).library_parts, wildcards.part, "file of showers")


def cascade_cell(wildcards):
    is_cascade = source_of(wildcards).runs_cascade
    cells = {cell_name(cell): cell for cell in plan_of(wildcards).cells if is_cascade}
    return looked_up(cells, wildcards.cell, "cascade")


def template_cells(wildcards):
    """Return the cells of a job's model and energy."""
    cells = plan_of(wildcards).cells
    energies = {f"{cell.lg_energy:.10g}": cell.lg_energy for cell in cells}
    lg_energy = looked_up(energies, wildcards.lg_energy, "energy")
    return [cell for cell in cells if cell.lg_energy == lg_energy]


def sampled_spans(wildcards):
    key = wildcards.model, wildcards.batch
    return looked_up(study.event_batches, key, "batch of events")


def fitted_spans(wildcards):
    key = wildcards.model, wildcards.method, wildcards.batch
    return looked_up(study.fit_batches, key, "batch of fits")


def method_of(wildcards):
    return METHODS[wildcards.method]


# The results that a job reads. Templates, events and fits are folders with a file for each
# cell or span.


def distinct(values):
    return list(dict.fromkeys(values))


def folders_of(files):
    return distinct(os.path.dirname(file) for file in files)


def collision_files(wildcards):
    """Return the bands of collisions that one cascade draws from (generate_collisions)."""
    bands = collision_bands(model_of(wildcards), cascade_cell(wildcards))
    return [f"<results>/{file}" for file in bands]


def cascade_files(wildcards):
    """Return the cascades of one model and energy, if the model has any (run_cascade)."""
    if not source_of(wildcards).runs_cascade:
        return []
    cells = template_cells(wildcards)
    return [f"<results>/cascades/{wildcards.model}/{cell_name(cell)}.nc" for cell in cells]


def library_files(wildcards):
    """Return the reduced parts of a model's library, if it has one (read_source)."""
    parts = plan_of(wildcards).library_parts
    return [f"<results>/sources/{wildcards.model}/{part}.nc" for part in parts]


def template_files(cells, within="<results>/templates"):
    """Return the templates of these cells (make_template)."""
    return [f"{within}/{cell.model}/e{cell.lg_energy:.10g}/{cell_name(cell)}.nc" for cell in cells]


def template_folders(spans):
    return folders_of(template_files(span.cell for span in spans))


def event_files(detector, spans):
    """Return the events of these spans (sample_events)."""
    return [
        f"<results>/events/{span.cell.model}/{detector}/{study.event_batch_of(span)}/{span.file}"
        for span in spans
    ]


def fit_files():
    """Return all fits of the study, in the order of the dimensions of fits.nc (fit_events)."""
    return [
        f"<results>/fits/{model}/{detector}/{method}/{batch}/{span.file}"
        for model, detector in product(study.models, study.detectors)
        for cell, method in product(study.cells(model), study.methods)
        for batch, span in study.fitted_spans(cell, method)
    ]


def cross_check_files():
    """Return the slow reference methods' fits of the cell in focus (fit_events)."""
    return [
        f"<results>/fits/{study.focus.model}/{study.focus.detector}/{method}/{batch}/{span.file}"
        for batch, spans in study.cross_check_batches.items()
        for method in study.reference_methods
        for span in spans
    ]


def exhibited_event_files():
    """Return the first events of the cell in focus, which the article shows (sample_events)."""
    spans = [span for _, span in study.fitted_spans(study.focus.cell, study.methods[0])]
    first = [span for span in spans if span.first < EXHIBITED_EVENTS]
    return event_files(study.focus.detector, first)


def sampling_kernels(wildcards):
    """Return the mark that the sampler of a job's detector is compiled (compile_kernels)."""
    name = "sampler" if counter_of(wildcards).is_idealised else "pulses"
    return f"<results>/compiled/{name}"


def fitting_kernels(wildcards):
    """Return the mark that a job's fit is compiled, if it needs that (compile_kernels)."""
    method = method_of(wildcards)
    if method.is_reference:
        return []
    moves_core = method.fits_core and counter_of(wildcards).core_error_m
    return "<results>/compiled/cores" if moves_core else "<results>/compiled/fits"


# The topics of a document, which is the article or the measurement's report (documents.smk)


def offer(files):
    """Return results that a topic can ask for.

    The topic opens the `files`. Its rule has the `inputs`, of which the `user_files` are a user's.
    """
    return SimpleNamespace(files=files, inputs=files, user_files=[])


def offer_in_folders(files):
    """Offer results whose rule has their folders as its outputs."""
    return SimpleNamespace(files=files, inputs=folders_of(files), user_files=[])


def offer_own(name):
    """Offer a file that comes with the project."""
    files = [own_file(name)]
    return SimpleNamespace(files=files, inputs=outside(files), user_files=[])


def needed_offers(document, name):
    """Return what a topic reads, under the names in its `needs`."""
    needs = document.plan.topics[name].needs
    unknown = [need for need in needs if need not in document.on_offer]
    if unknown:
        known = ", ".join(document.on_offer)
        sys.exit(f"error: topic {name}: unknown need {unknown[0]!r}; known: {known}")
    return {need: document.on_offer[need] for need in needs}


def topic_inputs(document, name):
    return {need: offered.inputs for need, offered in needed_offers(document, name).items()}


def topic_files(document, name):
    offers = needed_offers(document, name)
    return lambda wildcards: {need: resolved(offered.files) for need, offered in offers.items()}


def topic_user_files(document, name):
    offers = needed_offers(document, name).values()
    tables = [path for offered in offers for path in offered.user_files]
    return document.plan.style_files(name) + tables


def exhibit_files(document):
    """Return the files of all of a document's figures and tables."""
    folder = document.exhibits
    files = []
    for topic in document.plan.topics.values():
        files += [
            f"{folder}/figures/{name}.{kind}"
            for name, kind in product(topic.figures, ["png", "pdf"])
        ]
        files += [
            f"{folder}/tables/{name}.{kind}" for name, kind in product(topic.tables, ["csv", "tex"])
        ]
    return files


def reported(plan, kind, exhibits, folder, ending):
    """Return the files of figures or tables, each with its caption in Snakemake's report."""
    files = []
    for name, exhibit in exhibits.items():
        caption = plan.caption_file(f"{kind}-{name}", exhibit.caption)
        place = {"category": f"{kind.title()}s", "labels": {kind: name}}
        files.append(report(f"{folder}/{name}.{ending}", caption=caption, **place))
    return files


# Memory and time


def doubling(need):
    """Return a resource that starts at this number, or function of the wildcards, and doubles
    with each retry."""

    def resource(wildcards, attempt):
        first = need(wildcards) if callable(need) else need
        return math.ceil(first) * 2 ** (attempt - 1)

    return resource


def events_in(spans):
    return sum(span.events for span in spans)


def gigabytes(paths):
    return sum(os.path.getsize(path) for path in paths) / 1e9


def fit_minutes(wildcards):
    events_a_minute = 2 if method_of(wildcards).is_reference else 20_000
    return 2 + events_in(fitted_spans(wildcards)) / events_a_minute


def given(value):
    """Return a param that holds a user's text. Snakemake would read { } in it as wildcards."""
    return lambda wildcards: value
