"""The entry point of `genomator-tuner`."""

import io
import os
import signal
import sys
import threading
from collections.abc import Sequence

from genomator_app.cli import measure, produce, recommend, serve, sweep
from genomator_app.cli.console import Console
from genomator_app.cli.parser import build_parser
from genomator_core.support.errors import CancelledError, GenomatorError, InfeasibleError, InputError

_COMMANDS = {
    "serve": serve.serve,
    "inspect": measure.inspect,
    "generate": produce.generate,
    "evaluate": measure.evaluate,
    "exposure": measure.exposure,
    "reverse": measure.reverse,
    "sweep": sweep.sweep,
    "recommend": recommend.recommend_command,
    "release": produce.release,
    "verify": measure.verify,
    "remake": produce.remake,
    "trace": produce.trace,
}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that cannot show every name
    os.environ.setdefault("POT_BACKEND_DISABLE_JAX", "1")  # or measuring starts by importing it, which takes seconds
    console = Console(as_json="--json" in arguments)
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished output is removed
    try:
        options = build_parser().parse_args(arguments)
        status = console.finish(_COMMANDS[options.command](options, console))
        sys.stdout.flush()
    except InputError as error:
        return console.fail(str(error), 2)
    except InfeasibleError as error:
        return console.fail(str(error), 3)
    except (KeyboardInterrupt, CancelledError):
        console.control.cancel()
        return console.fail("Interrupted. No unfinished output was left.", 130)
    except GenomatorError as error:
        return console.fail(str(error), 1)
    except MemoryError:
        return console.fail("There is not enough memory. Ask for fewer genomes, or keep fewer sites with --region.", 2)
    except BrokenPipeError:  # as when piped into head
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
