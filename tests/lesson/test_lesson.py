import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
from genomator_core.lesson import membership_game, protection
from genomator_core.lesson.lesson import PAPER_EXAMPLE, Lesson


def test_the_papers_example():
    lesson = Lesson(PAPER_EXAMPLE)
    assert (str(lesson.questions[0]), lesson.questions[0].answers) == ("A at site 1", (True, False, False, True, True))
    assert len(lesson.signatures()) == 16
    assert lesson.solve(lesson.first_new_pick()) == "ATCGG"
    objection = lesson.objection("TTGCG")
    assert (str(objection.one), str(objection.other), objection.people) == ("T at site 1", "T at site 2", 0)
    assert lesson.smallest_cluster("ATCGG") == 4
    assert [proof.person for proof in lesson.attack("ATCGG", 4)[0].exposed] == [1, 2, 3, 4]


def test_raising_z_forbids_more_until_nothing_is_left():
    lessons = [Lesson(PAPER_EXAMPLE, z) for z in (0, 0.5, 1, 2, 5)]
    assert [lesson.forbidden_count() for lesson in lessons] == sorted({lesson.forbidden_count() for lesson in lessons})
    assert lessons[-1].allowed() == [] and lessons[-1].solve(0) is None


@given(
    st.lists(st.text("ACGT", min_size=3, max_size=3), min_size=2, max_size=10),
    st.sampled_from([0, 0.25, 1]),
    st.integers(0, 3),
)
def test_the_steps_agree_with_each_other_on_any_table(people, z, pick):
    lesson = Lesson(people, z)
    assert all(question.answers == tuple(map(question.true_of, people)) for question in lesson.questions)
    allowed = [genome for genome in map("".join, itertools.product("ACGT", repeat=3)) if not lesson.objection(genome)]
    assert lesson.allowed() == allowed
    assert lesson.solve(pick) in (allowed or [None])


@pytest.mark.parametrize("people", [["AC"], ["AC", "A?"], ["AC"] * 11, []])
def test_a_table_that_cannot_be_used(people):
    with pytest.raises(gt.InputError):
        Lesson(people)


def test_z_protects_the_one_person_at_risk_and_still_gives_new_genomes():
    people = [protection.as_made(person) for person in protection.PEOPLE]
    assert [bool(person.telltale) for person in people] == [False] * 15 + [True]
    batches = [protection.batch(z, 0) for z in (0, 1, protection.LARGEST_Z)]
    telling = [sum(bool(genome.telltale) for genome in batch) for batch in batches]
    assert telling[0] > telling[1] > telling[2] == 0
    assert len(set(batches[-1])) > 10 and not set(batches[-1]) & set(people)


def test_each_slider_of_the_game_changes_the_luck_as_the_lesson_says():
    for dials in (
        [(n, 200, 100) for n in reversed(membership_game.SIZES)],
        [(10, sites, 100) for sites in membership_game.SITES],
        [(10, 200, genomes) for genomes in membership_game.GENOMES],
    ):
        luck = [membership_game.Game(*each).luck for each in dials]
        assert luck == sorted(luck) and luck[-1] - luck[0] > 0.3


def test_the_stated_luck_is_that_of_playing():
    game = membership_game.Game(20, 200, 100)
    pairs = [game.suspects(turn) for turn in range(500)]
    assert all(one.member != other.member for one, other in pairs) and 200 < sum(one.member for one, _ in pairs) < 300
    right = sum(0.5 if one.match == other.match else (one.match > other.match) == one.member for one, other in pairs)
    assert right / 500 == pytest.approx(game.luck, abs=0.05)
