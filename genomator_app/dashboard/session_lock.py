"""One lock for all the script runs of a visitor.

Streamlit starts a new run without waiting for the one that it interrupts, and gives each a lock of its own on the state
that they share. The old run's last write can then fall within the new run's first reading, and the page fails.
Turning `runner.fastReruns` off would slow the sliders, and let a redraw overrule a click on another page.
"""

import threading
from typing import Any
from weakref import WeakValueDictionary

from streamlit.runtime.state import SafeSessionState, SessionState


def share_session_locks() -> None:
    # A lock lasts only as long as the runs that hold its state, so an id cannot have passed to another.
    locks: WeakValueDictionary[int, threading.RLock] = WeakValueDictionary()
    wrap = SafeSessionState.__init__

    def wrap_with_shared_lock(self: SafeSessionState, state: SessionState, *rest: Any, **named: Any) -> None:
        wrap(self, state, *rest, **named)
        object.__setattr__(self, "_lock", locks.setdefault(id(state), threading.RLock()))

    SafeSessionState.__init__ = wrap_with_shared_lock  # type: ignore[method-assign]
