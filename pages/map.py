import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import advice, feasibility, limits, pins, scaling
from genomator_app.dashboard.views import map as landscape
from genomator_app.dashboard.views.board import Board

visitor = enter()
board = Board(visitor)
limits.editor(visitor)
search = advice.draw(board)
with st.container():
    if search and search.succeeded and not search.future.result()[0].chosen:
        scaling.inherent_leak(board)
sweep = landscape.run(board, waiting=bool(search and not search.done))
feasibility.preview_note(board)
landscape.heat_maps(visitor, sweep)
with st.container():
    landscape.assessments_table(visitor, sweep)
landscape.open_settings(board, sweep)
landscape.trade_off(visitor, sweep)
landscape.grid_editor(visitor)
pins.side_by_side(board)
with st.container(horizontal=True):
    landscape.csv_download(visitor, sweep)
    pins.save_button(visitor)
pins.open_box(visitor)
board.fill()
