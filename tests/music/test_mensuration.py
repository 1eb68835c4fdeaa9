from anton_live.music.mensuration import OCKEGHEM, accents, cycle, levels


def test_the_four_voices_meet_every_36_minims():
    assert cycle() == 36
    assert accents() == (
        "XoOoOo" * 6 + "X",
        "XoOo" * 9 + "X",
        "XooOooOoo" * 4 + "X",
        "XooOoo" * 6 + "X",
    )


def test_the_three_levels_of_the_3x2_voice():
    assert [" ".join(map(str, level)) for level in levels(OCKEGHEM[0], cycle())] == [
        "0 1/6 1/3 1/2 2/3 5/6",
        "1/18 1/9 2/9 5/18 7/18 4/9 5/9 11/18 13/18 7/9 8/9 17/18",
        "1/36 1/12 5/36 7/36 1/4 11/36 13/36 5/12 17/36 "
        "19/36 7/12 23/36 25/36 3/4 29/36 31/36 11/12 35/36",
    ]
