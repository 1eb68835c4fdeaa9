% What the plan asks for at the opening and at each cadence.

% in_bass(Time, Tone): the voice that is written at the bottom has this tone.
in_bass(Time, Tone) :- tone(Voice, Time, Tone), not voice(Voice + 1), fresh(Time).
