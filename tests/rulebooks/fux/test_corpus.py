import pytest

from anton_live.rulebooks.fux.book import BOOK
from benchmarks.fux_corpus import SETUP, cantus_firmi, check, harmonised, solutions
from benchmarks.planted import planted_rows

pytestmark = pytest.mark.corpora


@pytest.fixture(scope="module")
def found(corpora):
    return solutions(corpora)


def test_the_species_and_cantus_of_each_solution_are_found(found):
    assert [solution.name for solution in found if not solution.is_recognised()] == []


def test_fux_keeps_his_own_rules(found):
    broken = {(s.name, error.bar) for s in found for error in BOOK.check(s.score, SETUP).errors}
    assert broken == set()


def test_planted_faults_are_reported_at_their_notes(found):
    for kind, planted, reported, _ in planted_rows([s.score for s in found[::11]], 1, check):
        assert reported == planted > 0, kind


@pytest.mark.parametrize(("voices", "species"), [(2, 3), (2, 4), (3, 2), (3, 5), (4, 1)])
def test_a_cantus_is_harmonised(found, voices, species):
    line = cantus_firmi(found)[species]
    report = harmonised(line, voices, species, above=species % voices)
    assert report is not None and report.legal
