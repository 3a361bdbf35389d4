"""Starts commands under limits. `preexec_fn` would fork the tests' threads, which can deadlock."""

import sys


def after(statement, command):
    """The command, run in the place of a Python that has run the statement."""
    script = f"import os, resource, signal, sys; {statement}; os.execv(sys.argv[1], sys.argv[1:])"
    return [sys.executable, "-c", script, *command]


def limited(kind, size, command):
    return after(f"resource.setrlimit(resource.RLIMIT_{kind}, ({size}, {size}))", command)
