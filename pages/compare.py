from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import audit, compare, generators
from genomator_app.dashboard.views.board import Board, sections

board = Board(enter(own_genomes=True))
with sections("compare", "Other generators", "Across settings", "Audit another tool's cohort") as section:
    (generators, compare, audit)[section].draw(board)
board.fill()
