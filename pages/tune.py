from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import feasibility, tune
from genomator_app.dashboard.views.board import Board

board = Board(enter())
feasibility.draw(board)
tune.headline(board)
board.row(tune.ancestry, tune.linkage)
board.row(tune.combinations, tune.exposure)
board.fill()
