import pytest

from anton_live.commands.table import Command
from anton_live.config.load import load_config, shipped_configs
from anton_live.errors import InputError


def load(tmp_path, text, encoding="utf-8", **flags):
    path = tmp_path / "mine.toml"
    path.write_bytes(text.encode(encoding))
    return load_config(path, flags)


@pytest.mark.parametrize("name", shipped_configs())
def test_every_shipped_config_loads_by_name(name):
    assert load_config(name).path.stem == name


def test_flags_override_the_file_and_leave_the_rest(tmp_path):
    text = 'mode = "lydian"\ntempo = 80\n[midi_out]\nport = "fluid"\nchannels = [5, 6]\n'
    config = load(tmp_path, text, tempo="100", midi_out="virtual")
    assert (config.music.mode, config.music.tempo) == ("lydian", 100)
    assert (config.midi_out.port, config.midi_out.channels) == ("virtual", (5, 6))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_encoding_line_ends_and_letter_case_change_nothing(tmp_path, encoding):
    config = load(tmp_path, '# Café\r\nmode = "Aeolian"\r\nkey = "bb"\r\n', encoding)
    assert (config.music.mode, config.music.key) == ("minor", "Bb")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('mode = "locrian"', ["mode", "dorian, phrygian"]),
        ("tempo = 9000", ["tempo", "20 to 400"]),
        ("tempo = true", ["tempo", "20 to 400"]),
        ("temp = 90", ["temp", "did you mean tempo?"]),
        ("[midi_out]\nchannels = [17]", ["midi_out.channels", "1 to 16"]),
        ("[synth]\nreverb = 2", ["synth.reverb", "0 to 1"]),
        ('[synth]\npatch = "kazoo"', ["synth.patch", "organ"]),
        ("synth = 3", ["synth", "not a table"]),
        ("[presets.loud]\nvolume = 11", ["presets.loud.volume", "0 to 1"]),
        ('cues = ["soon:stop"]', ["cues", "BAR:COMMAND"]),
        ('record = ["take.ogg"]', ["record", ".mid, .json, .wav, .mp3 or .flac"]),
        ('name = "a/#"', ["name", "letters, digits"]),
        ("version = 2\nfuture = 1", ["version", "this release reads"]),
        ("tempo = ", ["not valid TOML"]),
    ],
)
def test_an_error_names_the_file_the_key_and_what_is_allowed(tmp_path, text, words):
    with pytest.raises(InputError) as error:
        load(tmp_path, text)
    assert [word for word in ["mine.toml", *words] if word not in str(error.value)] == []


def test_an_error_in_a_flag_names_the_flag():
    with pytest.raises(InputError, match=r"^--synth: there is no patch 'kazoo'"):
        load_config(None, {"synth": "kazoo"})


def test_an_unknown_config_lists_the_shipped_ones():
    with pytest.raises(InputError, match="concert"):
        load_config("nonesuch")


def test_paths_start_from_the_folder_of_the_file(tmp_path):
    (tmp_path / "own.lp").write_text("% nothing yet")
    config = load(tmp_path, 'record = ["take.mid"]\nrule_files = ["own.lp"]')
    assert config.record == (tmp_path / "take.mid",)
    assert config.music.rule_files[0].text == "% nothing yet"


def test_a_cued_preset_is_taken_apart(tmp_path):
    config = load(tmp_path, 'cues = ["9:preset slow"]\n[presets.slow]\ntempo = 60')
    assert [tuple(cue) for cue in config.cues] == [
        (9, Command("preset", "slow")),
        (9, Command("tempo", 60)),
    ]
