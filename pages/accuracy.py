from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import accuracy, analyses, feasibility
from genomator_app.dashboard.views.board import Board, sections

board = Board(enter(own_genomes=True))
feasibility.draw(board)
accuracy.answer(board)
with sections(
    "accuracy", "Ancestry", "Allele frequencies", "Links between sites", "Sites that you name", "Your analysis"
) as section:
    if section == 0:
        accuracy.ancestry(board)
    elif section == 1:
        board.row(accuracy.frequencies, accuracy.spectrum)
    elif section == 2:
        board.row(accuracy.decay, accuracy.heat_map)
    elif section == 3:
        accuracy.named_sites(board)
    else:
        analyses.draw(board)
board.fill()
