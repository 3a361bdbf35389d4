import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st

import genomator_core as gt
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
