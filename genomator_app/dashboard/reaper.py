"""Lets go of a visitor's data once they have gone. Streamlit expires a session only when it next
touches its store, which on an idle server is never."""

import gc
import threading
import time
from collections.abc import Callable

from genomator_app.dashboard.hosting import HOSTING
from genomator_app.dashboard.visitor import Visitor

_ROUND_SECONDS = 1  # until its round, the work of a page that was closed or reloaded slows the others


class Reaper:
    def __init__(self, is_connected: Callable[[str], bool], grace_seconds: float) -> None:
        self._is_connected, self._grace = is_connected, grace_seconds
        self._visitors: dict[str, tuple[Visitor, float]] = {}  # by session, with when each was last seen

    def watch(self, session: str, visitor: Visitor) -> None:
        self._visitors[session] = visitor, time.monotonic()

    def make_round(self) -> None:
        gone = False
        for session, (visitor, last_seen) in list(self._visitors.items()):
            if self._is_connected(session):
                self.watch(session, visitor)
                continue
            visitor.cancel_all_but(())
            if time.monotonic() - last_seen >= self._grace:
                own = visitor.cohort_gone or visitor.dataset is not HOSTING.first_dataset()
                visitor.use(HOSTING.first_dataset())
                visitor.cohort_gone = own
                del self._visitors[session]
                gone = True
        if gone:
            gc.collect()

    def start(self) -> "Reaper":
        def run() -> None:
            while True:
                time.sleep(_ROUND_SECONDS)
                self.make_round()

        threading.Thread(target=run, daemon=True, name="genomator-reaper").start()
        return self
