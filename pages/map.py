import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import feasibility, pins
from genomator_app.dashboard.views import map as landscape
from genomator_app.dashboard.views.board import Board

visitor = enter(own_genomes=True)
board = Board(visitor)
landscape.measure_both_grids(board)
feasibility.preview_note(board)
standings = visitor.standings()
landscape.trade_off(visitor, standings)
with st.container():
    landscape.assessments_table(visitor, standings)
pins.side_by_side(board)
with st.container(horizontal=True):
    landscape.csv_download(visitor, standings)
    pins.save_button(visitor)
pins.open_box(visitor)
board.fill()
