"""Python runs this at the start of every process of the tests, most of which do little but import.

Imports make many objects and little garbage, so looking for it is wasted, and so is it at the exit.
"""

import atexit
import gc

gc.set_threshold(100_000)
atexit.register(gc.freeze)
