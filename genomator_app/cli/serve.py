"""The serve command."""

import gc
import os
import socket
import sys
import threading
from argparse import Namespace
from contextlib import redirect_stdout
from pathlib import Path

from genomator_app.cli import inputs, labels
from genomator_app.cli.console import Console, Outcome
from genomator_app.dashboard.dataset import Dataset
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.hosting import DATA_DIR_VARIABLE, HOSTING, exposure_warning, prepare_process
from genomator_app.dashboard.warm_up import warm_up
from genomator_core.reading.filters import Filters
from genomator_core.reading.read import input_files
from genomator_core.reading.size_limits import Bounds
from genomator_core.support.errors import InputError, excerpt, require_range
from genomator_core.support.workers import Threads

_LOCAL_NAMES = ["localhost", "127.0.0.1", "::1"]


def entry_script() -> Path:
    """app.py, with its pages and settings: packed inside an installed copy, or at the top of a checkout."""
    package = Path(__file__).parents[1]
    return next(script for script in (package / "site" / "app.py", package.parent / "app.py") if script.is_file())


def _check_port(host: str, port: int) -> None:
    require_range("The port", port, 1, 65535, whole=True)
    try:
        socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET).close()
    except (OSError, TypeError, UnicodeError) as error:
        raise InputError(
            f"Cannot listen on {excerpt(host)}, port {port} ({excerpt(error, 40)}). Choose another --port or --host."
        ) from None


def serve(options: Namespace, console: Console) -> Outcome:
    _check_port(options.host, options.port)
    require_range("The seed", options.seed, DIALS["seed"].low, DIALS["seed"].high)
    HOSTING.workers, HOSTING.seed = Threads(options.workers).count, options.seed
    if options.data_dir:
        if not os.path.isdir(options.data_dir):
            raise InputError(
                f"{excerpt(options.data_dir, 200)} is not a folder. Give --data-dir the folder that visitors may open "
                f"files in."
            )
        os.environ[DATA_DIR_VARIABLE] = os.path.abspath(options.data_dir)
    if options.files:
        HOSTING.dataset = Dataset.load(input_files(options.files), inputs.filters(options), console.control, Bounds())
        if wanted := labels.labelling(options):
            HOSTING.dataset = HOSTING.dataset.labelled(wanted, labels.merges(options))
        if options.by_label:
            HOSTING.dataset = HOSTING.dataset.stratify(labels.counts(options, HOSTING.dataset.cohort) or {})
        if traits := inputs.trait_choice(options):
            HOSTING.dataset = HOSTING.dataset.with_traits(traits)
        if options.public:
            HOSTING.dataset = HOSTING.dataset.with_public(input_files(options.public), console.control)
    elif options.public or options.populations or inputs.trait_choice(options) or inputs.filters(options) != Filters():
        raise InputError(
            "Filters, labels, traits and public people need a FILE to apply to. Give one, or set them on the Data page."
        )

    warning = exposure_warning(options.host)
    wildcard = options.host in ("0.0.0.0", "::")
    names = ["*"] if wildcard and not options.allow_host else [*_LOCAL_NAMES, options.host, *options.allow_host]
    host = "127.0.0.1" if wildcard else options.host
    url = f"http://{f'[{host}]' if ':' in host else host}:{options.port}"
    console.finish(
        Outcome({"url": url}, f"Genomator Tuner is at {url} (Ctrl-C stops it).", (warning,) if warning else ())
    )
    sys.stdout.flush()

    gc.disable()  # until the warm-up ends
    prepare_process()
    from genomator_app.dashboard.streamlit_internals import run_server

    threading.Thread(target=warm_up, daemon=True).start()
    flags = [f"--server.address={options.host}", f"--server.port={options.port}", "--logger.hideWelcomeMessage=true"]
    with redirect_stdout(sys.stderr):
        run_server([str(entry_script()), *flags, *(f"--server.allowedHosts={name}" for name in names)])
    raise SystemExit(0)
