"""What `muonldf run` and the first `muonldf fit` say."""

import ast
import logging
import os
import pty
import re
import signal
import subprocess
import sys
from importlib.resources import files
from types import SimpleNamespace

import pytest
import yaml
from matplotlib.image import imread
from snakemake_interface_logger_plugins.common import LogEvent

from helpers import ROOT
from muonldf import InputError
from muonldf.config.files import merged_config
from muonldf.jobs.document_plan import Article
from muonldf.jobs.study_plan import Study
from snakemake_logger_plugin_muonldf import wording
from snakemake_logger_plugin_muonldf.narrator import Narrator
from snakemake_logger_plugin_muonldf.stages import Progress
from workflow_runs import TINY

MUONLDF = [sys.executable, "-m", "muonldf"]
LAYOUT, EXPORT = "results/layouts/amiga.nc", "results/templates/transport/ldf.csv"


def command(folder, *options, **config):
    (folder / "my.yaml").write_text(yaml.safe_dump(TINY | config))
    return [*MUONLDF, "run", *options, "--cores", "2", "--configfile", "my.yaml"]


def run(folder, *options, fails=False, **config):
    arguments = command(folder, *options, **config)
    done = subprocess.run(arguments, cwd=folder, capture_output=True, text=True)
    assert bool(done.returncode) == fails, done.stderr
    # Snakemake names its profile before it has a logger.
    return done.stdout + re.sub(r"\AUsing .*\n", "", done.stderr)


def test_a_run_says_what_it_does_and_where_the_results_are(tmp_path):
    (tmp_path / "my style").write_text("figure.facecolor: black")
    printed = run(tmp_path, events=20, style="my style")
    assert printed.startswith("Jobs to run: compiling 2, templates 3, events 1, fits 1, ")
    assert printed.endswith("Results: results/\nArticle: results/paper.pdf\n")
    assert len(printed.splitlines()) < 20
    assert imread(tmp_path / "results/figures/bias.png")[0, 0, :3].max() == 0
    again = run(tmp_path, events=20, style="my style")
    assert again == "Nothing to be done.\nResults: results/\nArticle: results/paper.pdf\n"
    assert "Article" not in run(tmp_path, LAYOUT, events=21)


def test_a_failure_gives_its_cause_and_its_log(tmp_path):
    (tmp_path / "[b].csv").write_text("x_m,y_m\n0,0\n1,far\n")
    detectors = [{"name": "amiga", "layout": {"positions": "[b].csv"}}]
    _, cause, log, *end = run(tmp_path, LAYOUT, detectors=detectors, fails=True).splitlines()
    assert cause.startswith("error: [b].csv: line 3: y_m")
    assert log == "The rule place_counters failed. Its log: logs/layouts/amiga.log"
    assert end[0].startswith("Failed with 0 of 1 jobs done")
    assert (tmp_path / end[1].partition(": ")[2]).is_file()
    assert "No rule to produce nothing.txt" in run(tmp_path, "nothing.txt", fails=True)


def test_each_warning_is_shown_once(tmp_path):
    (tmp_path / "a.csv").write_text(
        "x_m,y_m,name\n" + "".join(f"{x},{y},a\n" for x in (0, 500, 1000) for y in (0, 500, 1000))
    )
    detectors = [{"name": name, "layout": {"positions": "a.csv"}} for name in ("amiga", "twin")]
    printed = run(tmp_path, LAYOUT, "results/layouts/twin.nc", detectors=detectors)
    assert printed.count("warning: a.csv: ignoring column name") == 1


def test_queries_and_snakemake_s_own_output_stay(tmp_path):
    assert "rule place_counters:" in run(tmp_path, LAYOUT, "--dry-run")
    assert "digraph" in run(tmp_path, LAYOUT, "--rulegraph")
    assert "Finished jobid" in run(tmp_path, LAYOUT, "--snakemake-output")


def test_a_terminal_gets_bars_and_ctrl_c_a_last_word(tmp_path):
    ours, theirs = pty.openpty()
    arguments = command(tmp_path, EXPORT, models=[{"name": "transport", "muons": 5_000_000}])
    options = {"env": os.environ | {"TERM": "xterm"}, "start_new_session": True}
    # A test run in the background has inherited that Ctrl-C is ignored.
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(arguments, cwd=tmp_path, stderr=theirs, **options) as process:
        os.close(theirs)
        shown = b""
        while b"1 running" not in shown:
            shown += os.read(ours, 4096)
        os.killpg(process.pid, signal.SIGINT)
        while b"jobs done." not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert process.returncode
    assert re.search(rb"templates .*0/2", shown)
    assert b"Stopped with 0 of 2 jobs done" in shown
    assert b"RuleException" not in shown


def test_a_job_that_dies_without_a_log_is_not_given_an_earlier_error(tmp_path):
    (tmp_path / "a.csv").write_text("x_m,y_m\n0,0\n1,far\n")
    detectors = [{"name": "amiga", "layout": {"positions": "a.csv"}}]
    printed = run(tmp_path, LAYOUT, "--retries", "1", detectors=detectors, fails=True)
    assert printed.count("error: a.csv: line 3") == 1
    assert printed.count("Trying place_counters again") == 1

    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif sys.argv[0].endswith('place_counters.py'): os._exit(9)"
    )
    killing = os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT / 'workflow/scripts'}"}
    arguments = command(tmp_path, LAYOUT)
    done = subprocess.run(arguments, cwd=tmp_path, env=killing, capture_output=True, text=True)
    assert "exit status 9" in done.stderr
    assert "a.csv" not in done.stderr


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


def test_a_rerun_gives_its_reason(tmp_path):
    run(tmp_path, LAYOUT)
    (tmp_path / LAYOUT).write_text("from elsewhere")
    assert run(tmp_path, LAYOUT).startswith(f"Out of date: {LAYOUT} is not the one")


@pytest.mark.parametrize(
    ("module", "beginnings"),
    [
        ("api.py", [wording.PREAMBLE[1]]),
        ("common/__init__.py", [wording.NOTHING_TO_DO]),
        ("deployment/conda.py", [wording.WAITS[0]]),
        ("io/__init__.py", [wording.WAITS[1]]),
        ("logging.py", [wording.OWN_LOG]),
        ("scheduling/job_scheduler.py", [wording.WAITS[2], wording.ECHOES[0], wording.INTERRUPT]),
        ("workflow.py", [wording.PREAMBLE[0], wording.ECHOES[1]]),
    ],
)
def test_snakemake_still_words_its_messages_without_an_event_as_we_expect(module, beginnings):
    nodes = ast.walk(ast.parse(files("snakemake").joinpath(module).read_bytes()))
    texts = [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
    for beginning in beginnings:
        assert any(text.startswith(beginning) for text in texts), beginning


@pytest.mark.parametrize("status", [-signal.SIGINT, 128 + signal.SIGINT])
def test_python_still_words_an_interrupted_job_as_we_expect(status):
    message = str(subprocess.CalledProcessError(status, "job"))
    assert any(words in message for words in wording.INTERRUPTED_JOB)


def test_a_folder_s_own_snakefile_is_not_passed_over_in_silence(tmp_path):
    assert "note:" not in run(tmp_path, LAYOUT, "--dry-run")
    (tmp_path / "Snakefile").write_text("rule mine:\n    output: touch('mine')\n")
    printed = run(tmp_path, LAYOUT, "--dry-run")
    assert f"running muonldf's workflow, {ROOT / 'Snakefile'}, and not Snakefile" in printed
    printed = run(tmp_path, "--dry-run", "--snakefile", "Snakefile")
    assert "rule mine:" in printed
    assert "note:" not in printed


def test_the_time_left_follows_the_jobs_that_were_seen():
    progress = Progress({"fit_events": 102, "all": 1, "total": 103}, 0)
    for job in range(50):
        progress.start(job, "fit_events", job // 2 * 10)
        progress.stop(job, job // 2 * 10 + 10, succeeded=True)
    assert progress.seconds_left(250) == pytest.approx(260, rel=0.02)


def test_the_help_fits_on_a_screen():
    lines = subprocess.check_output([*MUONLDF, "run", "--help"], text=True).splitlines()
    assert 10 < len(lines) <= 23
    assert max(map(len, lines)) <= 80


def test_a_style_that_does_not_exist_stops_the_run_at_once():
    with pytest.raises(InputError, match=r"key 'style': 'ggplt' is no style file.* ggplot"):
        Article(Study(merged_config([TINY | {"style": "ggplt"}])))


@pytest.mark.parametrize("line", ["font.size: banana", "axes.gird: True"])
def test_a_mistake_in_a_style_file_is_located(tmp_path, line):
    (path := tmp_path / "mine.mplstyle").write_text(f"# Mine\n{line}\n")
    with pytest.raises(InputError, match=r"key 'style': Bad .*mine.mplstyle.*line 2"):
        Article(Study(merged_config([TINY | {"style": str(path)}])))


def test_only_the_first_use_says_that_it_compiles(tmp_path):
    arguments = [*MUONLDF, "simulate", "--configfile", ROOT / "config/smoke.yaml", "--events", "1"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    first, second = (subprocess.run(arguments, env=environment, capture_output=True) for _ in "12")
    assert first.stderr.count(b"note: compiling") == 1
    assert (second.stderr, second.stdout) == (b"", first.stdout)
