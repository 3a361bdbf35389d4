from genomator_app.frame import enter
from genomator_app.views import feasibility, tune
from genomator_app.views.board import Board

board = Board(enter())
feasibility.draw(board)
tune.headline(board)
board.row(tune.ancestry, tune.linkage)
board.row(tune.combinations, tune.exposure)
board.fill()
