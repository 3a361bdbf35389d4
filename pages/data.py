from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import data, labels, traits
from genomator_app.dashboard.views.board import Board

board = Board(enter(figures=False))
data.status(board)
if board.visitor.cohort_gone:
    data.genotype_files(board)
else:
    data.overview(board)
    board.row(data.genotype_files, labels.sources)
    labels.releasing(board.visitor)
    traits.choice(board.visitor)
    data.filters(board.visitor)
    board.row(lambda _: data.sample_list(board.visitor), lambda _: data.site_list(board.visitor))
    data.spectrum(board)
board.fill()
