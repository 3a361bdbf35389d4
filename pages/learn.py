from genomator_app.dashboard.frame import enter
from genomator_app.dashboard.views import learn
from genomator_app.dashboard.views.board import Board, sections, title

board = Board(enter(dials=False))
title("How does Genomator make a genome, and what does it give away?")
lesson = learn.set_up()
steps = {
    "1 Signatures": learn.signatures,
    "2 Duplicates": learn.deduplication,
    "3 Forbidden pairs": learn.forbidden,
    "4 Solve": learn.solving,
    "5 Build one yourself": learn.by_hand,
    "6 Be the attacker": learn.attacker,
}
with sections("learn", *steps, "Glossary") as section:
    if section == len(steps):
        learn.glossary()
    elif lesson:
        list(steps.values())[section](lesson)
board.fill()
