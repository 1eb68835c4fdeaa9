% The notes of the Renaissance modes.

rule("foreign-note", "Outside the mode there are only B flat and the leading notes F, C and G sharp, or their transpositions.").
error("foreign-note", Voice, Time) :- struck(Voice, Time), tone(Voice, Time, Tone), |Tone - 3| > 5, not licensed("foreign-note", _, Voice, Time).
