# Reruns for the changes that Snakemake cannot see, and a plain account of what has changed.
#
# Every rule lists `rerun_if_outdated` among its inputs. It adds no file. It compares the stamps
# that the job left beside its results (the param `results` says where) with the present settings,
# inputs and code. muonldf/jobs/stamps.py describes them.

import atexit
import inspect
from collections import defaultdict
from functools import cache

from snakemake.io import IOFile

from muonldf.config.command_line import report_mode
from muonldf.jobs.stamps import Stamps
from muonldf.wording import first_few

MOST_REASONS = 4
REPORT_MODE = report_mode(sys.argv[1:])
# The rules that the targets need, and the reasons for which some of their jobs are out of date.
rules_in_run = set()
reasons_of_rules = defaultdict(list)
rules_kept = set()
noted_files = set()
# The rules that call for the check, by their names in these files.
checked_rules = {}
# One for each folder of results, so that the checks of all jobs share their checksums.
stamps_in = cache(Stamps)


def rerun_if_outdated(rule_name):
    """Return the input function that has Snakemake rerun a rule's jobs that are out of date."""
    checked_rules[rule_name] = None

    def check(wildcards):
        rules_in_run.add(rule_name)
        if workflow.is_main_process:
            check_job(checked_rules[rule_name], wildcards)
        return []

    return check


def remember_rules():
    """Note the rules just defined. A workflow that derives one of its own from ours reads these
    files again, after which `rules` has the derived rule under our name."""
    for rule_name in checked_rules:
        checked_rules[rule_name] = getattr(rules, rule_name, None)


def check_job(checked, wildcards):
    """Have one job of a rule rerun if it is out of date, unless --rerun-triggers keeps it."""
    outputs = [str(path).format(**wildcards) for path in checked.output]
    settings = settings_of_job(checked.params, wildcards)
    stamps = stamps_in(settings.pop("results"))
    if not workflow.dryrun:
        note_user_files(settings.get("user_files", []) + settings.get("joined_tables", []), stamps)
    changes = stamps.changes(outputs, settings)
    triggers = {trigger.item_to_choice() for trigger in workflow.rerun_triggers}
    heeded = [change for change in changes if change.trigger in triggers]
    if REPORT_MODE and any(map(os.path.exists, outputs)):
        refuse_misleading_report(checked.rule.name, changes, heeded)
    if heeded:
        new_values = [settings[change.setting] for change in heeded if change.setting]
        if not snakemake_notices(outputs, new_values):
            force(outputs)
        note_reasons(checked.rule.name, heeded)
    elif changes and any(map(os.path.exists, outputs)):
        warn_of_kept(checked.rule.name, changes[0])


def note_user_files(paths, stamps):
    """Note the user's files as they are now, so that a job can refuse one that changes later."""
    new = [path for path in paths if path not in noted_files]
    noted_files.update(new)
    checksums = {path: stamps.content_mark(path) for path in new if not is_made_by_a_rule(path)}
    if checksums:
        this_run.note_checksums(checksums)


def refuse_misleading_report(rule_name, changes, heeded):
    """End a call of --report that would show the present settings beside results of others."""
    misleading = [change for change in changes if change.setting and change not in heeded]
    if REPORT_MODE == "alone":
        misleading += heeded
    if misleading:
        sys.exit(
            f"error: the report would show results of {rule_name} that are out of date, since "
            f"{misleading[0].text}. Run the workflow first, or give the config that made them."
        )


def warn_of_kept(rule_name, change):
    if rule_name not in rules_kept:
        rules_kept.add(rule_name)
        logger.warning(
            f"--rerun-triggers overlooks that results of {rule_name} are out of date: "
            f"{change.text}. What is made from them may not be what its config says."
        )


def settings_of_job(params, wildcards):
    """Return a job's params. Those that follow from its input or output are no settings."""
    settings = {}
    for name, param in params.items():
        if not callable(param):
            settings[name] = param
        elif len(inspect.signature(param).parameters) == 1:
            settings[name] = param(wildcards)
    return settings


# These three use attributes that Snakemake does not document, since it has no way for a workflow
# to declare a job out of date, or to ask who makes a file. pyproject.toml bounds its version, and
# the tests of reruns and of importing fail if they change.


def is_made_by_a_rule(path):
    """Return whether a user's file is the output of a rule, and so may be remade in this run."""
    return any(rule.is_producer(path) for rule in workflow.rules)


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
                message = f"Out of date: {rule_name}, since {change.text}"
                logger.info(message, extra={"out_of_date_since": change.text})


def print_reasons():
    lines = ["Out of date:"]
    for rule_name, reasons in reasons_of_rules.items():
        lines += [f"  {rule_name}: {reason}" for reason in first_few(reasons, MOST_REASONS)]
    if workflow.touch:
        lines.append(
            "warning: --touch changes only times, so the next run redoes these jobs and what "
            "follows them. To keep their results, run with --rerun-triggers mtime."
        )
    print("\n".join(lines), file=sys.stderr)
