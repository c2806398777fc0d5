"""What the display of a run says of the failures that a cluster reports."""

import logging
from types import SimpleNamespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from snakemake_logger_plugin_muonldf.narrator import Narrator


@pytest.mark.parametrize("is_group", [False, True])
def test_a_slurm_job_that_dies_is_given_slurm_s_log(tmp_path, capsys, is_group):
    (tmp_path / "fit.log").write_text("error: of an earlier run\nwarning: likewise\n")
    narrator = Narrator(SimpleNamespace(folder=tmp_path), no_colour=True)

    def hear(text="", level=logging.INFO, **fields):
        narrator.hear(logging.makeLogRecord({"msg": text, "levelno": level, **fields}))

    job = {"jobid": 1, "rule_name": "fit_events", "rule_msg": None, "log": ["fit.log"]}
    hear(event=LogEvent.JOB_INFO, **job)
    if is_group:
        hear(event=LogEvent.GROUP_ERROR, aux_logs=["slurm/7.log"], job_error_info=[job])
    else:
        job |= {"rule_msg": "SLURM-job '7' failed", "log": ["fit.log", "slurm/7.log"]}
    hear(event=LogEvent.JOB_ERROR, **job)
    hear(event=LogEvent.JOB_INFO, **job)
    _, place, retry = capsys.readouterr().err.splitlines()
    assert place == f"The rule fit_events failed. SLURM's log: {tmp_path}/slurm/7.log"
    assert retry.startswith("Trying fit_events again")


def test_a_group_s_failure_and_its_retry_are_each_told_once(tmp_path, capsys):
    narrator = Narrator(SimpleNamespace(folder=tmp_path), no_colour=True)

    def hear(event, **fields):
        narrator.hear(logging.makeLogRecord({"levelno": logging.INFO, "event": event, **fields}))

    jobs = [{"jobid": number, "rule_name": "fit_events", "log": []} for number in (1, 2)]
    for attempt in (1, 2):
        for job in jobs:
            hear(LogEvent.JOB_INFO, **job)
        hear(LogEvent.GROUP_ERROR, aux_logs=[f"{attempt}.log"], job_error_info=jobs)
        for job in jobs:
            hear(LogEvent.JOB_ERROR, **job)
    _, first, retry, _, second = capsys.readouterr().err.splitlines()
    assert first.endswith("/1.log") and second.endswith("/2.log")
    assert retry.startswith("Trying a group of jobs again")
