"""Run a command beside a one-node SLURM that no other process can see or reach.

    python tests/support/private_slurm.py COMMAND...

Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
"""

import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path

TOOLS = ("unshare", "ip", "mungekey", "munged", "slurmctld", "slurmd", "sbatch")
ISOLATED = "--isolated"


def settings(folder):
    host = socket.gethostname().split(".")[0]
    return {
        "ClusterName": "private",
        "SlurmUser": "root",
        "SlurmctldHost": f"{host}(127.0.0.1)",
        "AuthInfo": f"socket={folder}/munge.socket",
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "SlurmdSpoolDir": folder / "spool",
        "StateSaveLocation": folder / "state",
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000",
        "PartitionName": "all Nodes=ALL Default=YES State=UP",
    }


def wait_until(ready, log):
    deadline = time.monotonic() + 30
    while not ready():
        if time.monotonic() > deadline:
            sys.exit(f"SLURM did not start:\n{log.read_text()}")
        time.sleep(0.2)


def node_is_idle():
    return "idle" in subprocess.run(["sinfo", "--noheader"], capture_output=True, text=True).stdout


def run_beside_slurm(command):
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        folder.chmod(0o755)
        log = folder / "daemons.log"
        stream = stack.enter_context(log.open("w"))

        def start(*arguments):
            daemon = subprocess.Popen(arguments, stdout=stream, stderr=stream)
            stack.callback(daemon.wait)
            stack.callback(daemon.terminate)

        lines = (f"{key}={value}\n" for key, value in settings(folder).items())
        (folder / "slurm.conf").write_text("".join(lines))
        for step in (
            ["ip", "link", "set", "lo", "up"],
            # The resolver stalls on a host whose only address is 127.0.0.1.
            ["ip", "address", "add", "127.0.0.2/8", "dev", "lo"],
            # Snakemake's plugin drops SLURM_CONF, so the file must be in its usual place.
            ["mount", "--bind", folder, "/etc/slurm"],
            ["mungekey", "--create", "--keyfile", folder / "munge.key"],
        ):
            subprocess.run(step, check=True)
        files = (f"--{kind}-file={folder}/munge.{kind}" for kind in ("key", "pid", "seed"))
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, log)
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(node_is_idle, log)
        return subprocess.run(command).returncode


if __name__ == "__main__":
    if sys.argv[1] != ISOLATED:
        again = [sys.executable, __file__, ISOLATED, *sys.argv[1:]]
        os.execvp("unshare", ["unshare", "--net", "--mount", *again])
    sys.exit(run_beside_slurm(sys.argv[2:]))
