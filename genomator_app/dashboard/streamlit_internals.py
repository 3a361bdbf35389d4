"""All that leans on private parts of Streamlit and Starlette.

pyproject.toml bounds their versions, and `tests/app/test_streamlit_internals.py` names what has changed if an upgrade
breaks this. Each part stays because neither library has a public way to do it.
"""

import threading
from collections.abc import Sequence
from typing import Any
from weakref import WeakValueDictionary

from starlette.formparsers import MultiPartParser
from streamlit import net_util, runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx
from streamlit.runtime.state import SafeSessionState, SessionState


def share_session_locks() -> None:
    """One lock for all the script runs of a visitor.

    Streamlit starts a new run without waiting for the one that it interrupts, and gives each a lock of its own on the
    state that they share. The old run's last write can then fall within the new run's first reading, and the page
    fails. Turning `runner.fastReruns` off would slow the sliders, and let a redraw overrule a click on another page.
    """
    # A lock lasts only as long as the runs that hold its state, so an id cannot have passed to another.
    locks: WeakValueDictionary[int, threading.RLock] = WeakValueDictionary()
    wrap = SafeSessionState.__init__

    def wrap_with_shared_lock(self: SafeSessionState, state: SessionState, *rest: Any, **named: Any) -> None:
        wrap(self, state, *rest, **named)
        object.__setattr__(self, "_lock", locks.setdefault(id(state), threading.RLock()))

    SafeSessionState.__init__ = wrap_with_shared_lock  # type: ignore[method-assign]


def keep_data_on_this_machine() -> None:
    # On a request from a foreign origin, Streamlit would ask an outside service for this machine's address.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None  # type: ignore[assignment]
    # Starlette would spool an upload of over 1 MB to a temporary file. At 0 it never does.
    MultiPartParser.spool_max_size = 0


def session_id() -> str | None:
    context = get_script_run_ctx()
    return context.session_id if context else None


def is_connected(session: str) -> bool:
    return runtime.get_instance().is_active_session(session)


def came_by_back_or_forward() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.is_history_navigation)


def free_upload(file_id: str) -> None:
    """Streamlit would hold its own copy until the session ended."""
    if context := get_script_run_ctx():
        context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[attr-defined]


def run_server(arguments: Sequence[str]) -> None:
    """As `streamlit run`, in this process, where the cohort has been loaded."""
    from streamlit.web import cli

    cli.main(["run", *arguments], standalone_mode=False)
