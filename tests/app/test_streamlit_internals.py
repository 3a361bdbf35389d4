"""The private parts of Streamlit that we lean on. If these fail after an upgrade, mend `streamlit_internals.py`."""

import inspect
import re
import threading
from pathlib import Path

import pytest
from starlette import formparsers
from streamlit import net_util
from streamlit.runtime import Runtime
from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
from streamlit.runtime.scriptrunner import ScriptRunContext
from streamlit.runtime.state import SafeSessionState, SessionState
from streamlit.web.server import server_util

import genomator_app
from genomator_app.dashboard.streamlit_internals import share_session_locks


def test_two_runs_of_one_visitor_take_turns_and_another_visitor_does_not_wait(monkeypatch):
    monkeypatch.setattr(SafeSessionState, "__init__", SafeSessionState.__init__)  # to be put back afterwards
    share_session_locks()
    mine, theirs = SessionState(), SessionState()
    new, old, other = (SafeSessionState(state, lambda: None) for state in (mine, mine, theirs))
    late, apart = (threading.Thread(target=run.__setitem__, args=("note", 1)) for run in (old, other))
    with new.query_params():  # holds the lock, as the start of a run does
        late.start(), apart.start(), apart.join(30), late.join(0.2)
        assert "note" in theirs and "note" not in mine
    late.join()
    assert new["note"] == 1


@pytest.mark.parametrize(
    ("owner", "words"),
    [
        (SafeSessionState, "with self._lock"),
        (server_util, "net_util.get_external_ip"),
        (server_util, "net_util.get_internal_ip"),
        (net_util, "def get_external_ip"),
        (formparsers, "max_size=self.spool_max_size"),
        (ScriptRunContext, "is_history_navigation"),
        (ScriptRunContext, "uploaded_file_mgr"),
        (MemoryUploadedFileManager, "def remove_file(self, session_id"),
        (Runtime, "def is_active_session"),
    ],
    ids=lambda each: getattr(each, "__name__", each),
)
def test_the_libraries_still_work_as_we_assume(owner, words):
    assert words in inspect.getsource(owner), f"{owner.__name__} no longer has '{words}': see streamlit_internals.py."


def test_no_other_module_leans_on_them():
    private = re.compile(r"(?:from|import) (?:starlette|streamlit\.(?:runtime|web)|streamlit import)")
    sources = Path(genomator_app.__file__).parent.rglob("*.py")
    assert [path.name for path in sources if private.search(path.read_text())] == ["streamlit_internals.py"]
