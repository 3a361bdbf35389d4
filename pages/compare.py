from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import audit, compare
from genomator_app.dashboard.views.board import Board, sections

board = Board(enter())
with sections("compare", "Other generators", "Audit another tool's cohort") as section:
    if section == 0:
        compare.generators(board)
    else:
        audit.draw(board)
board.fill()
