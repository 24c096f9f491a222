"""Settings of the interpreter, for a process that is ours alone."""

import gc
import os
import sys

YOUNG_OBJECTS = 200_000
TURN_SECONDS = 0.001
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def keep_to_one_core() -> None:
    """Before numpy is imported. Our matrices are small, and its idle threads spin on other cores."""
    if os.environ.keys().isdisjoint(ONE_THREAD):
        os.environ.update(ONE_THREAD)


def collect_rarely() -> None:
    """A batch makes a few hundred thousand objects and no cycles, and so do the imports.

    By default the collector would walk them all again and again.
    """
    gc.set_threshold(YOUNG_OBJECTS, 50, 100)


def switch_often() -> None:
    """After each read or write, the event loop waits out a calculating thread's turn."""
    sys.setswitchinterval(TURN_SECONDS)
