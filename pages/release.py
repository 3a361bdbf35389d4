import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import limits, release
from genomator_app.dashboard.views.board import Board

board = Board(enter())
outcome = st.container()
release.earlier_releases(board)
release.request(board.visitor)
limits.editor(board.visitor)
with outcome:
    release.result(board)
board.fill()
