"""What the operator of the server has chosen, and the process-wide set-up."""

import importlib
import ipaddress
import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from genomator_app.dashboard.dataset import Dataset, built_in
from genomator_core.reading.formats.files import InputFile
from genomator_core.support.errors import InputError

DATA_DIR_VARIABLE = "GENOMATOR_DATA_DIR"
_MOST_LISTED = 2000


@dataclass
class Hosting:
    dataset: Dataset | None = None  # what every visitor starts with, if not the built-in cohort
    workers: int | None = None
    seed: int = 0

    def first_dataset(self) -> Dataset:
        return self.dataset or built_in()


HOSTING = Hosting()


def data_folder() -> Path | None:
    """The only place on the server that a browser may open files in."""
    named = os.environ.get(DATA_DIR_VARIABLE)
    return Path(named).resolve() if named else None


def server_files() -> list[str]:
    folder, names = data_folder(), []
    for parent, folders, files in os.walk(folder) if folder else ():
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        paths = (Path(parent, name) for name in sorted(files) if not name.startswith("."))
        names += [os.path.relpath(path, folder) for path in paths if _is_offered(path)]
        if len(names) >= _MOST_LISTED:
            break
    return names[:_MOST_LISTED]


def _is_offered(path: Path) -> bool:
    folder = data_folder()
    return folder is not None and path.is_file() and path.resolve().is_relative_to(folder)


def server_file(name: str) -> InputFile:
    """A file of the data folder. It is given no path, so that readers cannot look for others beside it."""
    path = (data_folder() or Path()) / name
    if "\0" in name or not _is_offered(path):
        raise InputError("That file is not inside the server's data folder. Choose one from the list, or upload it.")
    file = InputFile.of(path)
    return InputFile(file.name, file.size, file.open)


def exposure_warning(address: str | None) -> str | None:
    try:
        local = address == "localhost" or ipaddress.ip_address(address or "0.0.0.0").is_loopback
    except ValueError:
        local = str(address).startswith("unix://")
    if local:
        return None
    return (
        f"The server listens on {address or 'every interface'}, beyond this machine, and has no login of its own: "
        "anyone who can reach it can see its cohort. Put it behind an authenticating proxy (see docs/deployment.md)."
    )


@cache
def prepare_process() -> None:
    from genomator_app.dashboard import streamlit_internals  # other commands need not wait for Streamlit

    streamlit_internals.share_session_locks()
    streamlit_internals.keep_data_on_this_machine()
    # Compiled loops release the GIL, and should not wait long for it on their return.
    sys.setswitchinterval(0.001)
    # Idle BLAS threads spin, and the products here are too small to gain from them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from threadpoolctl import threadpool_limits

    threadpool_limits(1, "blas")
    # Plotly uses these if they are in sys.modules, even while another thread is half-way through importing them.
    for name in ("pandas", "orjson"):
        importlib.import_module(name)
