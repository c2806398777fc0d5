"""The messages of others that the display knows by their words alone."""

import ast
import signal
import subprocess
from importlib.resources import files

import pytest

from snakemake_logger_plugin_muonldf import wording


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
