"""Files from the browser, or from the folder that the operator has named."""

from collections.abc import Sequence
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from genomator_app.dashboard.hosting import server_file, server_files
from genomator_app.dashboard.views.board import say
from genomator_core.cohort.formats.files import InputFile
from genomator_core.support.errors import InputError


def take_upload(
    label: str, name: str, *, several: bool, help: str | None = None, most_megabytes: int | None = None
) -> Sequence[InputFile]:
    """An upload box that hands its files over once, then empties itself and frees Streamlit's copy."""
    turn = st.session_state.setdefault(f"turn_{name}", 0)
    key = f"upload_{name}_{turn}"

    def hand_over() -> None:
        chosen = st.session_state[key]
        uploads = [upload for upload in (chosen if several else [chosen]) if hasattr(upload, "getvalue")]
        if uploads:
            st.session_state[f"taken_{name}"] = [
                InputFile.in_memory(upload.name, upload.getvalue()) for upload in uploads
            ]
            st.session_state[f"turn_{name}"] = turn + 1
            if context := get_script_run_ctx():
                for upload in uploads:
                    context.uploaded_file_mgr.remove_file(context.session_id, upload.file_id)  # type: ignore[attr-defined]

    st.file_uploader(
        label, accept_multiple_files=several, key=key, help=help, on_change=hand_over, max_upload_size=most_megabytes
    )
    taken: Sequence[InputFile] = st.session_state.pop(f"taken_{name}", ())
    return taken


def take_server_files(label: str, name: str) -> Sequence[InputFile]:
    """Shown only where the operator has named a folder."""
    offered = server_files()
    if not offered:
        return ()
    with (
        st.form(f"server_{name}", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        chosen = st.multiselect(label, offered, select_all=False)
        if not st.form_submit_button("Load"):
            return ()
    # A .bed brings its .bim and .fam, if the folder offers them.
    chosen += [
        name[:-3] + suffix
        for name in chosen
        if name.endswith(".bed")
        for suffix in ("bim", "fam")
        if name[:-3] + suffix in offered
    ]
    return [server_file(name) for name in dict.fromkeys(chosen)]


def take_files(on_server: str, label: str, name: str, **options: Any) -> Sequence[InputFile]:
    """An upload, or else files from the server's folder."""
    uploaded = take_upload(label, name, **options)
    try:
        return uploaded or take_server_files(on_server, name)
    except InputError as error:
        say("bad", str(error))
        return ()
