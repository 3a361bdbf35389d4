"""How a genome is made and attacked, on a table small enough to read."""

import streamlit as st
from markupsafe import Markup

from genomator_app import markup, sentences
from genomator_app.charts.lesson import pairs_chart
from genomator_app.dashboard.views.board import plot, say
from genomator_app.dashboard.views.learn.table import count, press
from genomator_core.lesson.lesson import LETTERS, ForbiddenPair, Lesson, Question


def _dots(question: Question) -> Markup:
    return Markup('<span class="gt-dot">{}</span>').format(
        "".join("●" if answer else "○" for answer in question.answers)
    )


def _variable(literal: int) -> str:
    return f"{'not ' * (literal & 1)}x{literal // 2 + 1}"


def _why(pair: ForbiddenPair) -> str:
    what = str(pair.one) if pair.one == pair.other else f"{pair.one} together with {pair.other}"
    return f"Nobody has {what}."


def signatures(lesson: Lesson) -> None:
    site = st.segmented_control(
        "Site",
        range(len(lesson.people[0])),
        default=0,
        required=True,
        format_func=lambda site: f"Site {site + 1}",
        label_visibility="collapsed",
    )
    for place, has in zip(st.columns(2), (True, False), strict=True):
        rows = [
            (f"Do you {'have' if has else 'lack'} {question.letter} at site {site + 1}?", _dots(question))
            for question in lesson.questions
            if question.site == site and question.has == has
        ]
        place.html(markup.table(("Question", "Signature"), rows))


def deduplication(lesson: Lesson) -> None:
    groups = lesson.signatures()
    say(
        "answer",
        f"The {len(lesson.questions)} questions have only {len(groups)} different signatures, which leaves "
        f"{len(groups) // 2} choices to make.",
    )
    rows = [(_dots(group[0]), _variable(literal), "; ".join(map(str, group))) for literal, group in groups.items()]
    st.html(markup.table(("Signature", "Choice", "Questions"), rows, "gt-scroll"))


def forbidden(lesson: Lesson) -> None:
    z = st.slider("Privacy strength Z", 0.0, 2.0, 0.0, 0.25, "%g", key="lesson_z", width=320)
    lesson = Lesson(lesson.people, z)
    allowed = lesson.allowed()
    new = sum(genome not in lesson.people for genome in allowed)
    left = f"{sentences.counted(len(allowed), 'genome is', 'genomes are')} still possible, {new} of them new."
    few = f" Among {len(lesson.people)} people nearly every pair is rare, so Z needs a larger group: see step 7."
    say(
        "answer",
        f"{lesson.forbidden_count()} pairs are forbidden. {left if allowed else 'No genome is left.'}" + few * (z > 0),
    )
    plot(pairs_chart(lesson), "pairs")


def solving(lesson: Lesson) -> None:
    genome = lesson.solve(lesson.first_new_pick() + count("picks"))
    assert genome is not None  # at Z = 0, every person is a solution
    verdict = (
        f"It is a copy of person {lesson.people.index(genome)}, which the minimum distance would reject."
        if genome in lesson.people
        else "Nobody in the table has this genome, yet each pair of its letters is someone's."
    )
    say(
        "answer",
        verdict,
        lead=f"{genome}.",
    )
    st.button("Solve again", on_click=press, args=("picks",))
    rows = [
        (f"Site {question.site + 1}", f"{_variable(question.literal)} is true", _dots(question), question.letter)
        for question in lesson.questions
        if question.has and question.true_of(genome)
    ]
    st.html(markup.table(("Site", "The solver's choice", "Signature", "Letter"), rows))


def by_hand(lesson: Lesson) -> None:
    verdict, letters = st.container(), []
    place = st.container(horizontal=True, gap="medium")
    for site in range(len(lesson.people[0])):
        letters.append(
            place.segmented_control(
                f"Site {site + 1}",
                list(LETTERS),
                default=LETTERS[0],
                required=True,
                key=f"hand_{site}",
                persist_state="page",
            )
        )
    genome = "".join(letters)
    with verdict:
        if pair := lesson.objection(genome):
            say("bad", _why(pair), lead=f"{genome} is ruled out.")
        elif genome in lesson.people:
            say(
                "warning",
                f"But it is a copy of person {lesson.people.index(genome)}. Can you find a new one?",
                lead=f"{genome} is allowed.",
            )
        else:
            say("good", "And it is nobody's.", lead=f"{genome} is allowed.")


def attacker(lesson: Lesson) -> None:
    allowed = sorted(lesson.allowed(), key=lambda genome: genome in lesson.people)
    answer, people = st.container(), len(lesson.people)
    left, right = st.columns(2)
    genome = left.selectbox("The synthetic genome that you have seen", allowed[:200])
    size = right.slider("How many people you know it was made from", 1, people, lesson.smallest_cluster(genome))
    verdict, sets = lesson.attack(genome, size)
    if not verdict.compatible:
        with answer:
            say("answer", f"No {size} of these people could have made {genome}. Try a larger group.")
        return
    guess = st.pills(
        "Your guess: who must be in it?", range(people), selection_mode="multi", format_func="Person {}".format
    )
    if not st.toggle("Show the answer", key=f"lesson_reveal_{genome}_{size}"):
        return
    exposed = [proof.person for proof in verdict.exposed]
    say(
        "answer",
        f"{sentences.counted(sets.sets, 'possible group was', 'possible groups were')} found. "
        + (
            f"In every one: person {', '.join(map(str, exposed))}. They are exposed."
            if exposed
            else "Nobody is in all of them."
        ),
        lead="Right." if sorted(guess) == exposed else "",
    )
    proofs = {}
    for proof in verdict.exposed:
        letters = " and ".join(f"{genome[site]} at site {site + 1}" for site in sorted(set(proof.columns or ())))
        proofs[proof.person] = (
            f"Nobody else has {letters}." if letters else f"No {size} people without them cover every pair."
        )
    rows = [
        (f"Person {index}", person, f"{sets.shares[index]:.0%}", proofs.get(index, ""))
        for index, person in enumerate(lesson.people)
    ]
    st.html(markup.table(("", "Genome", "In this share of the groups", "Exposed because"), rows))
