from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views.board import Board
from genomator_app.dashboard.views.learn import course

board = Board(enter(dials=False, figures=False))
course.draw()
board.fill()
