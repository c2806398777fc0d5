"""The progress of a run."""

import pytest

from snakemake_logger_plugin_muonldf.stages import Progress


def test_the_time_left_follows_the_jobs_that_were_seen():
    progress = Progress({"fit_events": 102, "all": 1, "total": 103}, 0)
    for job in range(50):
        progress.start(job, "fit_events", job // 2 * 10)
        progress.stop(job, job // 2 * 10 + 10, succeeded=True)
    assert progress.seconds_left(250) == pytest.approx(260, rel=0.02)
