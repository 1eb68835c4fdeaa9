import json
from pathlib import Path

import pytest

from anton_live import check, compose
from anton_live.engine.requests import UserRules
from anton_live.engine.rule_files import rule_file_warnings
from anton_live.errors import InputError

RELEASED = json.loads((Path(__file__).parents[1] / "data/stored/predicates.json").read_text())
FIFTH_AND_OCTAVE = "G4 C4 C5 C4"
FALLING = 'error("falls", 1, Time) :- move(1, Time, -7).\n'


def own_errors(text, rules):
    report = check(
        FIFTH_AND_OCTAVE, rules=rules, mode="major", key="C", rule_files=UserRules("own.lp", text)
    )
    return [error.note for error in report.errors if error.rule == "falls"]


@pytest.mark.parametrize("rules", RELEASED)
def test_each_documented_predicate_holds_where_it_was_released_to(rules):
    """Each atom is reported as an error whose id is the atom itself."""
    case, text = RELEASED[rules], ""
    for name, arity in (predicate.split("/") for predicate in case["atoms"]):
        atom = f"{name}({','.join('ABCD'[: int(arity)])})"
        text += f"error({atom}, 1, 1) :- {atom}.\n"
    report = check(
        case["notes"], rules=rules, rule_files=UserRules("all.lp", text), **case["options"]
    )
    found = {error.rule for error in report.errors if "(" in error.rule}
    assert found == {atom for atoms in case["atoms"].values() for atom in atoms.split()}


@pytest.mark.parametrize("rules", ["fux", "palestrina"])
def test_the_predicates_mean_the_same_when_composing(rules):
    text = """
    error("own", Voice, Time) :- came(Voice, Time - 1, -1), move(Voice, Time, 2).
    error("own", (1, 2), Time) :- crossed(1, 2, Time).
    error("own", Voice, Time) :- figure(neighbour, Voice, Time), quick(Voice, Time).
    error("own", (1, 2), Time) :- perfect(fifth, 1, 2, Time), weight(Time, 2), held(2, Time).
    #show held/2. #show 7.
    """
    own = {"rules": rules, "rule_files": UserRules("own.lp", text)}
    assert check(compose(**own, style="duet", bars=12, seed=1, density=1), **own).legal


def test_a_file_that_names_its_rulebook_applies_only_there():
    assert (own_errors(FALLING, "anton"), own_errors(FALLING, "palestrina")) == ([1], [4])
    named = f"rulebook(anton).\n{FALLING}"
    assert (own_errors(named, "anton"), own_errors(named, "palestrina")) == ([1], [])
    with pytest.raises(InputError, match="no rulebook 'antn'"):
        own_errors(f'rulebook("antn").\n{FALLING}', "anton")


def test_a_file_that_could_be_misread_is_warned_about():
    def warned(text):
        return " ".join(rule_file_warnings([UserRules("own.lp", text)], "fux"))

    assert "uses `move`" in warned(f"% rulebook(fux).\n{FALLING}")
    assert "is for the anton rules" in warned(f"rulebook(anton). {FALLING}")
    assert warned(f'rulebook("fux"). {FALLING}') == warned("% move(1, 2, 3)\n:- voice(9).") == ""


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("rule(“mine”, “No.”).", "left double quotation mark; type '\"'"),
        ("error(mine,\u00a01, 1).", "no-break space; type ' '"),
        ("mélodie(1).", "latin small letter e with acute"),
        ('rule("mine", "Éh\0").', "character 0"),
    ],
)
def test_a_character_that_clingo_cannot_take_is_named_with_its_line(line, cause):
    with pytest.raises(InputError, match=f"own.lp, line 2: .*{cause}"):
        own_errors(f"% Règle à moi\n{line}", "anton")


def test_accents_are_welcome_in_text_and_cannot_crash_a_message():
    assert own_errors(f'rule("falls", "Défendu… “vraiment”"). % é\n{FALLING}', "anton") == [1]
    with pytest.raises(InputError, match=r"own\.lp:1"):
        own_errors('rule("a", "é\\é").', "anton")
