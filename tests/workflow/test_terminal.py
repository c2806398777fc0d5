"""What `muonldf run` says."""

import os
import pty
import re
import signal
import subprocess

from helpers import ROOT
from workflow_runs import muonldf_command, muonldf_run

LAYOUT, EXPORT = "results/layouts/amiga.nc", "results/templates/transport/ldf.csv"


def test_a_failure_gives_its_cause_and_its_log(tmp_path):
    (tmp_path / "[b].csv").write_text("x_m,y_m\n0,0\n1,far\n")
    detectors = [{"name": "amiga", "layout": {"positions": "[b].csv"}}]
    _, cause, log, *end = muonldf_run(
        tmp_path, LAYOUT, detectors=detectors, fails=True
    ).splitlines()
    assert cause.startswith("error: [b].csv: line 3: y_m")
    assert log == "The rule place_counters failed. Its log: logs/layouts/amiga.log"
    assert end[0].startswith("Failed with 0 of 1 jobs done")
    assert (tmp_path / end[1].partition(": ")[2]).is_file()
    assert "No rule to produce nothing.txt" in muonldf_run(tmp_path, "nothing.txt", fails=True)


def test_each_warning_is_shown_once(tmp_path):
    (tmp_path / "a.csv").write_text(
        "x_m,y_m,name\n" + "".join(f"{x},{y},a\n" for x in (0, 500, 1000) for y in (0, 500, 1000))
    )
    detectors = [{"name": name, "layout": {"positions": "a.csv"}} for name in ("amiga", "twin")]
    printed = muonldf_run(tmp_path, LAYOUT, "results/layouts/twin.nc", detectors=detectors)
    assert printed.count("warning: a.csv: ignoring column name") == 1


def test_queries_and_snakemake_s_own_output_stay(tmp_path):
    assert "rule place_counters:" in muonldf_run(tmp_path, LAYOUT, "--dry-run")
    assert "digraph" in muonldf_run(tmp_path, LAYOUT, "--rulegraph")
    assert "Finished jobid" in muonldf_run(tmp_path, LAYOUT, "--snakemake-output")


def test_a_terminal_gets_bars_and_ctrl_c_a_last_word(tmp_path):
    ours, theirs = pty.openpty()
    arguments = muonldf_command(
        tmp_path, EXPORT, models=[{"name": "transport", "muons": 5_000_000}]
    )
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
    printed = muonldf_run(tmp_path, LAYOUT, "--retries", "1", detectors=detectors, fails=True)
    assert printed.count("error: a.csv: line 3") == 1
    assert printed.count("Trying place_counters again") == 1

    (tmp_path / "sitecustomize.py").write_text(
        "import os, sys\nif sys.argv[0].endswith('place_counters.py'): os._exit(9)"
    )
    killing = os.environ | {"PYTHONPATH": f"{tmp_path}:{ROOT / 'workflow/scripts'}"}
    arguments = muonldf_command(tmp_path, LAYOUT)
    done = subprocess.run(arguments, cwd=tmp_path, env=killing, capture_output=True, text=True)
    assert "exit status 9" in done.stderr
    assert "a.csv" not in done.stderr


def test_a_rerun_gives_its_reason(tmp_path):
    muonldf_run(tmp_path, LAYOUT)
    (tmp_path / LAYOUT).write_text("from elsewhere")
    assert muonldf_run(tmp_path, LAYOUT).startswith(f"Out of date: {LAYOUT} is not the one")


def test_a_folder_s_own_snakefile_is_not_passed_over_in_silence(tmp_path):
    assert "note:" not in muonldf_run(tmp_path, LAYOUT, "--dry-run")
    (tmp_path / "Snakefile").write_text("rule mine:\n    output: touch('mine')\n")
    printed = muonldf_run(tmp_path, LAYOUT, "--dry-run")
    assert f"running muonldf's workflow, {ROOT / 'Snakefile'}, and not Snakefile" in printed
    printed = muonldf_run(tmp_path, "--dry-run", "--snakefile", "Snakefile")
    assert "rule mine:" in printed
    assert "note:" not in printed
