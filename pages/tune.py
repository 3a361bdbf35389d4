import streamlit as st

from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import feasibility, headline, tune
from genomator_app.dashboard.views.board import Board, say

board = Board(enter())
with st.container(key="tune", gap="xsmall"):
    feasibility.refusal(board)
    headline.draw(board, tune.panel_jobs(board.visitor))
    with st.container(key="progress"):
        if not headline.judge_when_measured(board):
            feasibility.thoroughness(board, brief=True)
    board.row(tune.ancestry, tune.linkage, gap="xsmall")
    board.row(tune.combinations, tune.exposure, gap="xsmall")
feasibility.warnings(board)
workspace = board.visitor.workspace
if workspace.best(board.visitor.settings)[1].preview:
    say("warning", workspace.study.note)
board.fill()
