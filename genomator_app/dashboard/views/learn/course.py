"""The lesson's steps in order, each with its task."""

from collections.abc import Callable
from typing import NamedTuple

import streamlit as st

from genomator_app import markup
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.views.board import say, sections, title
from genomator_app.dashboard.views.learn import game, mechanics, protection, small_study, table
from genomator_core.lesson.lesson import Lesson
from genomator_core.metrics.catalogue import METRICS
from genomator_core.support.errors import InputError

_WORDS = {
    "Site": "A place in the genome where people differ.",
    "Allele": "What a person has at a site: here, one letter.",
    "Source and holdout": "The half of the real people that the generator is given, and the half kept back to test it.",
    "Signature": "Which members of a cluster answer yes to a question.",
    **{DIALS[name].label: DIALS[name].help for name in ("n", "z")},
}


class Step(NamedTuple):
    name: str
    idea: str
    task: str
    draw: Callable[[], None]


def _beside_table(draw: Callable[[Lesson], None]) -> Callable[[], None]:
    def both() -> None:
        left, right = st.columns([2, 5], gap="medium")
        with left:
            people = table.people()
        with right:
            try:
                lesson = Lesson(people)
            except InputError as error:
                say("bad", str(error))
            else:
                draw(lesson)

    return both


def _opening() -> None:
    parts = (
        (
            "Steps 1 to 5",
            "Make one",
            "Five people, five letters each, and one rule: use no pair of letters that nobody has.",
        ),
        ("Step 6", "Attack it", "The rule itself can prove that someone was used."),
        ("Step 7", "Protect someone", "In a larger group, Z removes the pairs that give a person away."),
        ("Steps 8 and 9", "Guess anyway", "An attacker needs no proof. See what helps a guess, and who cannot hide."),
    )
    st.html(markup.cards(markup.card(*part) for part in parts))
    say("quiet", "It takes about twenty minutes. Nobody in the lesson is real, and the real engine does the work.")


def _glossary() -> None:
    measures = [(metric.name, f"{metric.meaning} {metric.direction.capitalize()}.") for metric in METRICS.values()]
    st.html(markup.table(("Word", "Meaning"), [*_WORDS.items(), *measures], "gt-scroll"))


STEPS = (
    Step(
        "Start",
        "A hospital wants to share its patients' genomes with researchers, without anyone learning who its patients "
        "are. Genomator invents new genomes from the real ones.",
        "Vote: if no invented genome is a copy of a real one, is everyone safe? Vote again at the end.",
        _opening,
    ),
    Step(
        "1 Signatures",
        "Ask everyone the same yes-or-no questions. The pattern of answers is the question's signature (● is yes).",
        "Find a question at site 2 with the same signature as one at site 1.",
        _beside_table(mechanics.signatures),
    ),
    Step(
        "2 Duplicates",
        "A synthetic genome must give questions with the same signature the same answer, and opposite ones opposite "
        "answers.",
        "Pick a letter at site 1. Which other letters does it decide for you?",
        _beside_table(mechanics.deduplication),
    ),
    Step(
        "3 Forbidden pairs",
        "Each cell counts the people who have both features. A pair that nobody has is forbidden (grey). Z also "
        "forbids, at random, pairs that few have (orange).",
        "Check one grey cell against the people. Then raise Z: which numbers turn orange?",
        _beside_table(mechanics.forbidden),
    ),
    Step(
        "4 Build one",
        "A genome is allowed if every pair of its letters is some real person's.",
        "Find one that is allowed, and is nobody's. The next step gives the answer.",
        _beside_table(mechanics.by_hand),
    ),
    Step(
        "5 Solve",
        "A solver makes the choices at random, avoiding every forbidden pair. The true answers spell the genome.",
        "Is it the one that you found? Solve again, and count how often a copy comes out.",
        _beside_table(mechanics.solving),
    ),
    Step(
        "6 Be the attacker",
        "You hold the whole table. Every pair of the genome's letters must belong to someone in the group that made "
        "it.",
        "Find a pair that just one person has, and guess who must be in the group.",
        _beside_table(mechanics.attacker),
    ),
    Step(
        "7 Z protects",
        "One of these people has pairs of letters that nobody else has (marked). A genome with such a pair proves that "
        "they were used.",
        "Raise Z until no genome gives them away. What does it cost?",
        protection.draw,
    ),
    Step(
        "8 Pick the member",
        "One of these two people was in the cohort that the genomes were made from, and one was not. The first 20 "
        "sites are shown, with differences marked.",
        "Guess a few times. Then move one slider at a time: what helps you, and what makes it a coin toss?",
        game.draw,
    ),
    Step(
        "9 Small studies",
        "Each participant nudges the study's frequency at every site. The nudges are tiny, but they add up, and any "
        "faithful copy of the study keeps them.",
        "Find how many people it takes to hide at 30,000 sites. Does your study have that many?",
        small_study.draw,
    ),
    Step(
        "Glossary",
        "The words that the other pages use.",
        "Vote again: are genomes safe because none is a copy?",
        _glossary,
    ),
)


def draw() -> None:
    title("How does Genomator make a genome, and what does it give away?")
    with sections("learn", *(step.name for step in STEPS)) as number:
        step = STEPS[number]
        with st.container(horizontal=True, vertical_alignment="center", key="task"):
            say("answer", step.idea, markup.labelled("Your task:", step.task))
            for text, other in (("Back", number - 1), ("Next", number + 1)):
                if 0 <= other < len(STEPS):
                    st.button(
                        text,
                        type="primary" if other > number else "secondary",
                        on_click=st.session_state.update,
                        kwargs={"section_learn": STEPS[other].name},
                    )
        step.draw()
