% How a phrase opens and ends.

% opens_on(Voice, Note): the voice may start here.
opens_on(1, (20;25;32)) :- voices(1).
opens_on(1, (25;37)) :- voices(2).
opens_on(1, 37) :- voices(3).
opens_on(1, 44) :- voices(4).
opens_on(2, 37) :- voices(4).
opens_on(Count-1, 32) :- voices(Count), Count >= 3.
opens_on(Count, 25) :- voices(Count), Count >= 2.

% A phrase that follows a context may start anywhere.
rule("opening", "The last voice starts on the final, and the others on the fifth, octave and twelfth above; a duet starts in unison or at the octave, and a solo on the final or the fifth.").
error("opening", Voice, 1, 1) :- note(Voice, 1, Note), not opens_on(Voice, Note), not present(0).

rule("ending", "In a solo or a duet, every voice ends on the final, in any octave.").
error("ending", Voice, Time, Time) :-
    last(Time), sounds(Voice, Time), not degree(Voice, Time, 0), not voice(3).

rule("last-interval", "The melody does not leap to its last note.").
error("last-interval", 1, Time-1, Time) :- last(Time), Time > 1, leap(1, Time-1).

% A phrase that a command cut short is excused the rules about a phrase as a whole.
whole_phrase("range"; "last-interval"; "contour"; "skipped-note"; "second-unison").
whole_phrase("final-chord"; "final-chord-position"; "opening"; "ending").
whole_phrase("fast-extreme"; "fast-ending").
allowed(Rule) :- cut, whole_phrase(Rule).
