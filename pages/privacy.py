from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import feasibility, privacy, reverse, scaling
from genomator_app.dashboard.views.board import Board, sections

board = Board(enter(own_genomes=True))
feasibility.draw(board)
privacy.answer(board)
scaling.inherent_leak(board)
with sections(
    "privacy",
    "Membership",
    "Fewer sites or genomes",
    "Guessing alleles",
    "Who is most at risk",
    "Combinations",
    "Reverse Genomator",
) as section:
    if section == 0:
        board.row(privacy.roc, privacy.distances)
        privacy.attacks(board)
    elif section == 1:
        scaling.charts(board)
    elif section == 2:
        privacy.frontier(board)
    elif section == 3:
        privacy.populations(board)
        privacy.worst_off(board)
    elif section == 4:
        board.row(privacy.private_orders, privacy.fictitious_orders)
    else:
        reverse.whole_cohort(board)
        reverse.one_genome(board)
        reverse.small_draws(board)
board.fill()
