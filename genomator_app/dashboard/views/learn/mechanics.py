"""The Learn page's steps."""

import pandas as pd
import streamlit as st
from markupsafe import Markup

from genomator_app import markup, readings
from genomator_app.charts.lesson import pairs_chart
from genomator_app.dashboard.dials import DIALS
from genomator_app.dashboard.views.board import plot, say
from genomator_core.lesson.lesson import LETTERS, MAX_PEOPLE, MAX_SITES, PAPER_EXAMPLE, ForbiddenPair, Lesson, Question
from genomator_core.metrics.catalogue import METRICS
from genomator_core.support.errors import InputError

_WORDS = {
    "Site": "A place in the genome where people differ.",
    "Allele": "What a person has at a site: here, one letter.",
    "Source and holdout": "The half of the real people that the generator is given, and the half kept back to test it.",
    "Signature": "Which members of a cluster answer yes to a question.",
    **{DIALS[name].label: DIALS[name].help for name in ("n", "z")},
}


def _press(counter: str) -> None:
    st.session_state[counter] = st.session_state.get(counter, 0) + 1


def set_up() -> Lesson | None:
    """The table and the lesson's own Z."""
    turn = st.session_state.get("lesson_resets", 0)
    with st.sidebar:
        z = st.slider(
            "Privacy strength Z", 0.0, 5.0, 0.0, 0.25, "%g", key=f"lesson_z_{turn}", help="For this lesson only."
        )
        st.button("Draw the thresholds again", on_click=_press, args=("lesson_draws",), disabled=not z, width="stretch")
        saved = st.session_state.get(f"lesson_people_{turn}", PAPER_EXAMPLE)
        people = st.number_input("People", 2, MAX_PEOPLE, len(saved), key=f"lesson_rows_{turn}")
        sites = st.number_input("Sites", 2, MAX_SITES, len(saved[0]), key=f"lesson_sites_{turn}")
        st.button("Back to the paper's example", on_click=_press, args=("lesson_resets",), width="stretch")
    key, columns = f"lesson_table_{turn}_{people}_{sites}", [f"Site {site + 1}" for site in range(sites)]
    if key not in st.session_state:  # a new editor, as after a visit to another page, starts from the last table
        rows = [list(person.ljust(sites, "A")[:sites]) for person in (*saved, *[""] * people)[:people]]
        st.session_state["lesson_start"] = pd.DataFrame(rows, [f"Person {row}" for row in range(people)], columns)
    letter = {name: st.column_config.SelectboxColumn(options=list(LETTERS), required=True) for name in columns}
    st.caption("The real people. Double-click a letter to change it.")
    edited = st.data_editor(
        st.session_state["lesson_start"], column_config=letter, disabled=["_index"], key=key, row_height=30
    )
    table = st.session_state[f"lesson_people_{turn}"] = [
        "".join(map(str, row)) for row in edited.fillna("?").to_numpy()
    ]
    try:
        return Lesson(
            table,
            z,
            st.session_state.get("lesson_draws", 0),
        )
    except InputError as error:
        say("bad", str(error))
        return None


def _dots(question: Question) -> Markup:
    return Markup('<span class="gt-dot">{}</span>').format(
        "".join("●" if answer else "○" for answer in question.answers)
    )


def _variable(literal: int) -> str:
    return f"{'not ' * (literal & 1)}x{literal // 2 + 1}"


def _why(pair: ForbiddenPair) -> str:
    what = str(pair.one) if pair.one == pair.other else f"{pair.one} together with {pair.other}"
    if not pair.people:
        return f"Nobody has {what}."
    return (
        f"Only {readings.counted(pair.people, 'person has', 'people have')} {what}, and Z drew a threshold of "
        f"{pair.threshold} for it."
    )


def signatures(lesson: Lesson) -> None:
    say(
        "answer",
        "Ask everyone the same yes-or-no questions. The pattern of answers is the question's signature (● is yes).",
    )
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
        f"The {len(lesson.questions)} questions have only {len(groups)} different signatures. The synthetic genome "
        "must give questions with the same signature the same answer, and opposite ones opposite answers, which "
        f"leaves {len(groups) // 2} choices to make.",
    )
    rows = [(_dots(group[0]), _variable(literal), "; ".join(map(str, group))) for literal, group in groups.items()]
    st.html(markup.table(("Signature", "Choice", "Questions"), rows, "gt-scroll"))


def forbidden(lesson: Lesson) -> None:
    allowed = lesson.allowed()
    new = sum(genome not in lesson.people for genome in allowed)
    left = (
        f"{readings.counted(len(allowed), 'genome is', 'genomes are')} still possible, {new} of them new."
        if allowed
        else "No genome is left."
    )
    say(
        "answer",
        "Each cell counts the people who have both features. A pair that nobody has is forbidden (grey). Raise Z on "
        "the left, and pairs that few people have are forbidden too, at random (orange).",
        f"{lesson.forbidden_count()} pairs are forbidden. {left}",
    )
    plot(pairs_chart(lesson), "pairs")


def _solution(lesson: Lesson) -> str | None:
    genome = lesson.solve(lesson.first_new_pick() + st.session_state.get("lesson_picks", 0))
    if genome is None:
        say(
            "bad",
            "Every genome contains a forbidden pair. Lower Z, or add people: that is why a higher Z needs a higher N.",
            lead="Nothing is left.",
        )
    return genome


def solving(lesson: Lesson) -> None:
    genome = _solution(lesson)
    if genome is None:
        return
    verdict = (
        f"It is a copy of person {lesson.people.index(genome)}, which the minimum distance would reject."
        if genome in lesson.people
        else "Nobody in the table has this genome, yet each pair of its letters is someone's."
    )
    say(
        "answer",
        f"The solver makes the choices at random, avoiding every forbidden pair. The true answers spell the genome. "
        f"{verdict}",
        lead=f"{genome}.",
    )
    st.button("Solve again", on_click=_press, args=("lesson_picks",))
    rows = [
        (f"Site {question.site + 1}", f"{_variable(question.literal)} is true", _dots(question), question.letter)
        for question in lesson.questions
        if question.has and question.true_of(genome)
    ]
    st.html(markup.table(("Site", "The solver's choice", "Signature", "Letter"), rows))


def by_hand(lesson: Lesson) -> None:
    verdict, letters = st.container(), []
    for site, place in enumerate(st.columns(len(lesson.people[0]))):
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
    if not allowed:
        _solution(lesson)
        return
    answer, people = st.container(), len(lesson.people)
    left, right = st.columns(2)
    genome = left.selectbox("The synthetic genome that you have seen", allowed[:200])
    size = right.slider("How many people you know it was made from", 1, people, lesson.smallest_cluster(genome))
    verdict, sets = lesson.attack(genome, size)
    rule = (
        "You hold the whole table. Every pair of the genome's letters must be some cluster member's, so which people "
        "could the cluster be?"
    )
    with answer:
        if not verdict.compatible:
            say("answer", rule, f"No {size} of these people could have made {genome}. Try a larger cluster.")
            return
        exposed = ", ".join(str(proof.person) for proof in verdict.exposed)
        say(
            "answer",
            rule,
            f"{readings.counted(sets.sets, 'possible cluster was', 'possible clusters were')} found. "
            + (f"In every one: person {exposed}. They are exposed." if exposed else "Nobody is in all of them."),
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
    st.html(markup.table(("", "Genome", "In this share of the clusters", "Exposed because"), rows))


def glossary() -> None:
    measures = [(metric.name, f"{metric.meaning} {metric.direction.capitalize()}.") for metric in METRICS.values()]
    st.html(markup.table(("Word", "Meaning"), [*_WORDS.items(), *measures]))
