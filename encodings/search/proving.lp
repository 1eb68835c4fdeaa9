% Where it only matters whether some way on exists, silence is tried first, and then held notes.
#heuristic sounding(Voice, Time) : voice(Voice), fresh(Time). [300 - 3 * Time, false]
#heuristic struck(Voice, Time) : voice(Voice), fresh(Time). [299 - 3 * Time, false]
#heuristic pitch(Voice, Time, Step, Tone) : offers(Voice, Time, Step, Tone), fresh(Time). [298 - 3 * Time, true]
