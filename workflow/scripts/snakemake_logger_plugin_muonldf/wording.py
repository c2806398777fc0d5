"""The messages that Snakemake logs with no event of their own, and that are known by their words.

Every other message is known by its `LogEvent` and the fields of its record.
tests/logger_plugin/test_wording.py fails if Snakemake rewords one of these.
"""

# Its notes before a run, which are not shown.
PREAMBLE = ("Config file ", "Assuming unrestricted shared filesystem")
# Its notes that explain a wait.
WAITS = ("Creating conda environment", "Waiting at most", "Will exit after finishing")
# Its errors that only repeat that a job has failed.
ECHOES = ("Exiting because a job execution failed", "At least one job did not complete")
# The lack of a plan does not say this, since bad input may end a run before it has one.
NOTHING_TO_DO = "Nothing to be done"
# The path of its own log follows this.
OWN_LOG = "Complete log(s): "
# Ctrl-C has reached Snakemake.
INTERRUPT = "Terminating processes on user request"
# Ctrl-C has reached a job first. Snakemake passes on Python's words for the end of its process.
INTERRUPTED_JOB = ("Signals.SIGINT", "exit status 130")
