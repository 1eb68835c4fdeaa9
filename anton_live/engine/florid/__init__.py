"""What the `fux` and `palestrina` rulebooks share: pitches, the time grid and findings."""

ENCODINGS = tuple(
    f"florid/{name}"
    for name in (
        "grid",
        "motion",
        "melody",
        "intervals",
        "parallels",
        "figures",
        "suspensions",
        "dissonance",
    )
)
