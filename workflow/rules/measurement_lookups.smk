# The checked section `measurement`, and the functions with which its rules look things up in it.
#
#     simulate_array, simulate_run  (only for a period that says `simulate`)
#                |
#            sum_files -> calibrate_period -> write_calibration
#                |                                  |
#                |                           fit_free_slope -> fit_slope_law -> fit_showers
#                |                                                   ^                |
#           (or list_events) ---------> check_events ----------------+                v
#                                                        make_template ----------> measure
#                                                                                     |
#                                              typeset_report <- present_TOPIC <------+
#
# period    some files of events that one calibration serves; an entry of the section's `data`
# batch     the files of one job
# listing   what the first reading of a batch found: each file's events, warnings and checksums

import re

from muonldf.documents.typesetting.report_results import ReportScope
from muonldf.jobs.document_plan import Report
from muonldf.jobs.file_batches import paths_of
from muonldf.jobs.measurement_plan import CALIBRATION_TABLES, MeasurementPlan
from snakemake_logger_plugin_muonldf.logs import summary_in

with stopping_at_bad_input():
    measurement = this_run.planned(lambda: MeasurementPlan(config))
    # The report prints these. Simulated data depend on the seed too.
    report_settings = dict(measurement.settings)
    if measurement.is_simulated:
        report_settings["seed"] = config["seed"]
    report_plan = Report(ReportScope(report_settings), config["style"])

# They have folders of their own, so that a study's templates of the same name stay as they are.
for model_name, plan in measurement.planned_models.items():
    planned_models[f"measurement/{model_name}"] = plan


onsuccess:
    if "measure" in rules_in_run and not has_progress_display():
        print(*summary_in(Path(results_folder())), sep="\n", file=sys.stderr)


wildcard_constraints:
    period="[^/]+",
    files="[^/.]+",


# What a job's wildcards stand for


def period_of(wildcards):
    return looked_up(measurement.periods, wildcards.period, "period")


def folder_of(wildcards):
    """Return the folder of a job's period, once the config is known to have it."""
    period_of(wildcards)
    return wildcards.period


def batch_of(wildcards):
    return looked_up(period_of(wildcards).batches, wildcards.files, "batch of files")


def simulation_of(wildcards):
    """Return the entry `simulate` of a job's period."""
    simulations = {
        folder: period.simulation
        for folder, period in measurement.periods.items()
        if period.simulation
    }
    return looked_up(simulations, wildcards.period, "simulated period")


def files_in_period(wildcards):
    return sum(len(batch.sources) or 1 for batch in period_of(wildcards).batches.values())


def reading_minutes(megabytes_a_minute):
    """Return the time to ask for a batch, as a function of its wildcards."""

    def minutes(wildcards):
        batch = batch_of(wildcards)
        return 3 + batch.megabytes / megabytes_a_minute + len(batch.sources) / 100

    return minutes


def reading_megabytes(wildcards):
    """Return the memory to ask for a batch. A compressed file grows manyfold when it is read."""
    return 700 + min(40 * batch_of(wildcards).megabytes, 3000)


# The files of a batch. A simulated one has results, and any other has files of a user's.


def simulated_files(wildcards):
    """Return the folder of a simulated batch's run, and its array (simulate_run, simulate_array)."""
    if not measurement.is_simulated:
        return []
    folder = f"<results>/measurement/simulated/{wildcards.period}"
    return [f"{folder}/{wildcards.files}", f"{folder}/array.csv"]


def run_file_names(wildcards):
    """Return the names of the tables in the folder of a simulated run."""
    ending = {"csv": "csv.zst", "parquet": "parquet"}[simulation_of(wildcards)["format"]]
    return {"pulses": f"pulses.{ending}", "showers": "showers.csv", "truth": "truth.csv"}


def sources_of(wildcards):
    """Return a batch's files of events, as `fit_files` takes them."""
    if not measurement.is_simulated:
        return batch_of(wildcards).sources
    run_folder, _ = resolved(simulated_files(wildcards))
    return [os.path.join(run_folder, run_file_names(wildcards)["pulses"])]


def tables_to_join(wildcards):
    """Return the tables that are joined to a batch's events."""
    if not measurement.is_simulated:
        return period_of(wildcards).join
    run_folder, array = resolved(simulated_files(wildcards))
    showers = os.path.join(run_folder, run_file_names(wildcards)["showers"])
    return [showers, array, *period_of(wildcards).join]


def mask_files(wildcards):
    """Return the user's own mask, if `fit` names one."""
    return paths_of([measurement.fit["mask"]] if "mask" in measurement.fit else [])


def data_files(wildcards):
    """Return the user's files that a batch reads whole: those of its events, and the mask."""
    return paths_of(batch_of(wildcards).sources) + mask_files(wildcards)


def joined_files(wildcards):
    """Return the user's tables of which a job's period reads the rows of its own events."""
    return paths_of(period_of(wildcards).join)


def joined_inputs(wildcards):
    """Return those tables as inputs. Their times do not count: the stamps compare the rows."""
    return ancient(outside(joined_files(wildcards)))


def all_joined_files(wildcards):
    return paths_of([table for period in measurement.periods.values() for table in period.join])


# A period's calibration


def calibration_folder(folder):
    """Return the folder of a period's calibration, for a param: the user's, or else our own."""
    (own,) = resolved([f"<results>/measurement/calibration/{folder}"])
    return measurement.periods[folder].calibration or own


def named_tables(folder):
    """Return the tables of the calibration that a period names, if it names one."""
    named = measurement.periods[folder].calibration
    return [os.path.join(named, table) for table in CALIBRATION_TABLES] if named else []


def calibration_tables(folder):
    """Return a period's mask.csv and modules.csv as inputs (write_calibration, or the user's)."""
    own = [f"<results>/measurement/calibration/{folder}/{table}" for table in CALIBRATION_TABLES]
    return outside(named_tables(folder)) if named_tables(folder) else own


def calibrated_periods():
    """Return the pattern of the periods that the workflow calibrates.

    Any other calibration among the results is left as it is, so a period can name it.
    """
    folders = [folder for folder in measurement.periods if not named_tables(folder)]
    return "|".join(map(re.escape, folders)) or "(?!)"


def calibration_result(folder):
    """Return the whole result of a period's calibration, unless it names one (calibrate_period)."""
    own = f"<results>/measurement/calibration/{folder}/calibration.nc"
    return [] if named_tables(folder) else [own]


def calibration_results():
    """Return the result of each period that the workflow calibrates, by the period's name."""
    periods = measurement.periods.items()
    return {period.name: path for folder, period in periods for path in calibration_result(folder)}


def named_calibration_files():
    """Return the tables of all calibrations that the periods name."""
    return distinct(path for folder in measurement.periods for path in named_tables(folder))


def fit_keywords(wildcards):
    """Return the options of a batch's fits, with its period's tables and calibration."""
    calibration = calibration_folder(wildcards.period)
    return {**measurement.fit, "join": tables_to_join(wildcards), "calibration": calibration}


# The results that a job reads


def of_batches(pattern, *folders):
    """Return a path for each batch of these periods, or of all."""
    return [
        pattern.format(period=folder, files=batch)
        for folder in folders or measurement.periods
        for batch in measurement.periods[folder].batches
    ]


def listings(*folders):
    """Return the listings of these periods, or of all (sum_files, or else list_events)."""
    paths = []
    for folder in folders or measurement.periods:
        step = "listings" if named_tables(folder) else "sums"
        paths += of_batches(f"<results>/measurement/{step}/{{period}}/{{files}}.json", folder)
    return paths


def model_templates(name):
    """Return a model's templates of protons and iron (make_template)."""
    cells = measurement.planned_models[name].cells
    return template_files(cells, within="<results>/templates/measurement")


def shower_kernels():
    """Return the mark that the showers' fit is compiled (compile_kernels)."""
    return "<results>/compiled/cores" if measurement.moves_core else "<results>/compiled/fits"


# What the report's topics can read (documents.smk)


def tables_in(folders):
    return [os.path.join(folder, table) for folder in folders for table in CALIBRATION_TABLES]


def offer_calibration_tables():
    """Offer the tables that the fits of each period have applied, which may be a user's."""
    folders = [
        period.calibration or f"<results>/measurement/calibration/{folder}"
        for folder, period in measurement.periods.items()
    ]
    return SimpleNamespace(
        files=tables_in(folders),
        inputs=[path for folder in measurement.periods for path in calibration_tables(folder)],
        user_files=named_calibration_files(),
    )


def true_tables():
    """Return the tables that a perfect calibration of each simulated period would give."""
    simulated = [folder for folder, period in measurement.periods.items() if period.simulation]
    return tables_in(f"<results>/measurement/simulated/{folder}/truth" for folder in simulated)
