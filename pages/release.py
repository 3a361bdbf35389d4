import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import limits, release, release_look_alike
from genomator_app.dashboard.views.board import Board

board = Board(enter())
outcome = st.container()
release.earlier_releases(board)
method = release_look_alike if board.visitor.dials.look_alike else release
method.request(board.visitor)
limits.editor(board.visitor)
with outcome:
    method.result(board)
board.fill()
