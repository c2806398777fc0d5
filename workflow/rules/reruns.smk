# Reruns for the changes that Snakemake cannot see, and a plain account of what has changed.
#
# Every rule lists `rerun_if_outdated` among its inputs. It adds no file. It compares the stamps
# that the job left beside its results (the param `results` says where) with the present settings,
# inputs and code. muonldf/study/stamps.py describes them.

import atexit
import inspect
from collections import defaultdict

from snakemake.io import IOFile

from muonldf.study.stamps import Stamps

MOST_REASONS = 4
# The rules that the targets need, and the reasons for which some of their jobs are out of date.
rules_in_run = set()
reasons_of_rules = defaultdict(list)


def rerun_if_outdated(rule_name):
    """Return the input function that has Snakemake rerun a rule's jobs that are out of date."""

    def check(wildcards):
        rules_in_run.add(rule_name)
        if workflow.is_main_process:
            check_job(rule_name, wildcards)
        return []

    return check


def check_job(rule_name, wildcards):
    checked = getattr(rules, rule_name)
    outputs = [str(path).format(**wildcards) for path in checked.output]
    settings = settings_of_job(checked.params, wildcards)
    stamps = Stamps(settings.pop("results"))
    triggers = {trigger.item_to_choice() for trigger in workflow.rerun_triggers}
    changes = [change for change in stamps.changes(outputs, settings) if change.trigger in triggers]
    if not changes:
        return
    new_values = [settings[change.setting] for change in changes if change.setting]
    if not snakemake_notices(outputs, new_values):
        force(outputs)
    note_reasons(rule_name, changes)


def settings_of_job(params, wildcards):
    """Return a job's params. Those that follow from its input or output are no settings."""
    settings = {}
    for name, param in params.items():
        if not callable(param):
            settings[name] = param
        elif len(inspect.signature(param).parameters) == 1:
            settings[name] = param(wildcards)
    return settings


# These two use attributes that Snakemake does not document, since it has no way for a workflow
# to declare a job out of date. pyproject.toml bounds its version, and tests/test_reruns.py fails
# if they change.


def snakemake_notices(outputs, new_values):
    """Return whether Snakemake's own records make it rerun a job whose params have these values."""
    records = [workflow.persistence.params(IOFile(output)) for output in outputs]
    if None in records:
        return False
    return any(repr(value) not in records[0] for value in new_values)


def force(outputs):
    workflow.dag.forcefiles.update(outputs)


def note_reasons(rule_name, changes):
    """Say why a job is out of date: at once in a real run, and else below Snakemake's listing."""
    is_query = workflow.dryrun or workflow.touch
    if is_query and not reasons_of_rules:
        atexit.register(print_reasons)
    known = reasons_of_rules[rule_name]
    for change in changes:
        if change.text not in known:
            known.append(change.text)
            if not is_query and len(known) <= MOST_REASONS:
                logger.info(f"Out of date: {rule_name}, since {change.text}")


def print_reasons():
    lines = ["Out of date:"]
    for rule_name, reasons in reasons_of_rules.items():
        lines += [f"  {rule_name}: {reason}" for reason in reasons[:MOST_REASONS]]
        if len(reasons) > MOST_REASONS:
            lines.append(f"  {rule_name}: and {len(reasons) - MOST_REASONS} more")
    if workflow.touch:
        lines.append(
            "warning: --touch changes only times, so the next run redoes these jobs and what "
            "follows them. To keep their results, run with --rerun-triggers mtime."
        )
    print("\n".join(lines), file=sys.stderr)
