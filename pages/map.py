import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import feasibility, limits, pins, scaling
from genomator_app.dashboard.views import map as landscape
from genomator_app.dashboard.views.board import Board

visitor = enter()
board = Board(visitor)
feasibility.preview_note(board)
scaling.dead_end(board)
sweep = landscape.run(board)
landscape.recommendation(board, sweep)
limits.editor(visitor)
landscape.heat_maps(visitor, sweep)
landscape.trade_off(visitor, sweep)
landscape.open_settings(board, sweep)
landscape.grid_editor(visitor)
pins.side_by_side(board)
with st.container(horizontal=True):
    landscape.csv_download(visitor, sweep)
    pins.save_button(visitor)
pins.open_box(visitor)
board.fill()
