from fractions import Fraction

import pytest

from anton_live.errors import InputError
from anton_live.music.score import Note, Score
from anton_live.outputs.interpretation import Interpretation
from anton_live.outputs.render import render_audio
from anton_live.outputs.settings import Expression, SynthSettings
from tests.support.audio import fundamental, read_wav
from tests.support.outputs import needs_pyo

pytestmark = needs_pyo
STRICT = Interpretation(expression=Expression(slowing=False, fermatas=False))
LINE = tuple(Note(pitch, Fraction(n), Fraction(1)) for n, pitch in enumerate((69, 65, 62)))


def test_a_score_is_rendered_by_its_tempo_map(tmp_path):
    score = Score((LINE,), "dorian", 62, tempo=120, tempo_changes=((Fraction(1), 30.0),))
    render_audio(score, tmp_path / "a.wav", SynthSettings("recorders"), STRICT)
    samples, rate = read_wav(tmp_path / "a.wav")
    heard = [fundamental(samples[int(t * rate) :][: rate // 4], rate) for t in (0.2, 2.1, 3.6)]
    assert heard == pytest.approx([69, 65, 62], abs=0.1)
    assert len(samples) / rate == pytest.approx(4 + 2.5, abs=0.02)


def test_a_refused_render_leaves_the_old_file(tmp_path):
    (tmp_path / "a.wav").write_text("old")
    with pytest.raises(InputError, match="no patch 'tuba'; choose lute, organ"):
        render_audio(Score((LINE,), "dorian", 62), tmp_path / "a.wav", SynthSettings("tuba"))
    with pytest.raises(InputError, match=r"lasts 50\.0 hours"):
        render_audio(Score((LINE,), "dorian", 62, tempo=0.001), tmp_path / "a.wav", None, STRICT)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
