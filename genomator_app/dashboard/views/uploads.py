"""Files from the browser, or from the folder that the operator has named."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import streamlit as st

from genomator_app import sentences
from genomator_app.dashboard.hosting import server_file, server_files
from genomator_app.dashboard.streamlit_internals import free_upload
from genomator_app.dashboard.views.board import say
from genomator_core.reading.formats.detect import FILESETS
from genomator_core.reading.formats.files import InputFile
from genomator_core.support.errors import InputError

_PRESS_IF_WHOLE = Path(__file__).with_name("uploads.js").read_text()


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
            for upload in uploads:
                free_upload(upload.file_id)

    arrived = st.file_uploader(
        label,
        accept_multiple_files=several,
        key=key,
        help=help,
        on_change=None if several else hand_over,
        max_upload_size=most_megabytes,
    )
    if several and isinstance(arrived, list) and arrived:
        _ask_if_any_is_missing(key, len(arrived), hand_over)
    taken: Sequence[InputFile] = st.session_state.pop(f"taken_{name}", ())
    return taken


def _ask_if_any_is_missing(key: str, count: int, hand_over: Callable[[], None]) -> None:
    """Only the browser knows that it refused a file. A script presses the button at once if it refused none."""
    with st.container(key=f"held_{key}"):
        say(
            "warning",
            "A file marked above was too large or did not arrive, and the cohort would lack whatever it holds. Add a "
            "smaller or compressed copy, or have it opened on the server.",
            lead="Nothing has been loaded.",
        )
        st.button(
            f"Load only the {sentences.counted(count, 'file')} that arrived", key=f"load_{key}", on_click=hand_over
        )
        st.html(f"<script>({_PRESS_IF_WHOLE})({json.dumps(key)})</script>", unsafe_allow_javascript=True)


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
    # A .bed or a .pgen brings the rest of its set, if the folder offers them.
    for main, *others in FILESETS:
        stems = [name.removesuffix(main) for name in chosen if name.endswith(main)]
        chosen += [stem + suffix for stem in stems for suffix in others if stem + suffix in offered]
    return [server_file(name) for name in dict.fromkeys(chosen)]


def take_files(on_server: str, label: str, name: str, **options: Any) -> Sequence[InputFile]:
    """An upload, or else files from the server's folder."""
    uploaded = take_upload(label, name, **options)
    try:
        return uploaded or take_server_files(on_server, name)
    except InputError as error:
        say("bad", str(error))
        return ()
