"""Snakemake's command, in a fork of a process that has imported Snakemake and done nothing else.

The imports are most of a short run. Each run still has its own process, and loads the Snakefile and
the library anew. The jobs, and `muonldf run`, start as they do for a user.
"""

import atexit
import gc
import json
import os
import subprocess
import sys
import tempfile
from functools import cache


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    server = subprocess.Popen([sys.executable, "-P", __file__], **pipes)
    # It ends with its input. Waiting for it also adds its CPU time to that of the tests.
    atexit.register(server.communicate)
    return server


def run(arguments, cwd):
    """Return the exit status of `python -m snakemake ARGUMENTS`, and all that it has printed."""
    server = _server()
    with tempfile.NamedTemporaryFile("r") as output:
        request = [list(map(str, arguments)), str(cwd), dict(os.environ), output.name]
        print(json.dumps(request), file=server.stdin, flush=True)
        return int(server.stdout.readline()), output.read()


def _take_on(arguments, cwd, environment, output):
    """Make this process what a shell would have started."""
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    printed = os.open(output, os.O_WRONLY | os.O_APPEND)
    for stream in (sys.stdout, sys.stderr):
        os.dup2(printed, stream.fileno())
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv = ["snakemake", *arguments]


def _serve():
    from snakemake import cli

    cli.get_argument_parser()  # imports the plugins
    gc.freeze()
    for request in sys.stdin:
        if not (child := os.fork()):
            _take_on(*json.loads(request))
            sys.exit(cli.main())
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    _serve()
