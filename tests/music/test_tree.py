import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.errors import InputError
from anton_live.music import tree
from anton_live.music.farey import filtered, smooth

DUET = "(((X X) (X X)) ((X (X X X)) ((X X) (X X))))"
trees = st.recursive(
    st.just(tree.NOTE), lambda nodes: st.lists(nodes, min_size=2, max_size=3).map(tuple)
)


def test_the_papers_duet():
    onsets = tree.onsets(tree.parse(DUET))
    assert " ".join(map(str, onsets)) == "0 1/8 1/4 3/8 1/2 5/8 2/3 17/24 3/4 13/16 7/8 15/16"
    assert set(onsets) <= set(filtered(24, smooth()))
    assert tree.brackets(tree.from_onsets(onsets)) == DUET


@given(trees)
def test_brackets_and_onsets_survive_a_round_trip(rhythm):
    assert tree.parse(tree.brackets(rhythm)) == rhythm
    assert tree.onsets(tree.from_onsets(tree.onsets(rhythm))) == tree.onsets(rhythm)
    assert tree.draw(rhythm).splitlines()[-1].count("X") == len(tree.onsets(rhythm))


def test_drawing():
    assert tree.draw(tree.parse("(X (X X X))")).splitlines() == ["+---+", "| +-+-+", "X X X X"]


def test_bars_group_in_twos_and_threes_where_they_can():
    assert tree.brackets(tree.of_bars([tree.NOTE] * 6)) == "((X X X) (X X X))"
    assert tree.brackets(tree.of_bars([tree.NOTE] * 5)) == "(X X X X X)"


@pytest.mark.parametrize(
    "text", ["", "()", "(X", "X)", "X X", "(X Y)", "(" * 500 + "X" + ")" * 500]
)
def test_bad_brackets_are_refused(text):
    with pytest.raises(InputError, match="rhythm tree"):
        tree.parse(text)
