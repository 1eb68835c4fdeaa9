% Rules for every voice in the minor mode. Degrees 8 and 10 are the lowered sixth and seventh;
% 9 and 11 are the raised ones.

rule("minor-direction", "In minor, a line rises through the raised sixth and seventh, and falls through the lowered ones.").
% Up to a lowered note.
error("minor-direction", Voice, Time, Time+1) :- goes(Voice, Time, up), degree(Voice, Time+1, (8;10)).
% Up from the lowered seventh.
error("minor-direction", Voice, Time, Time+1) :- goes(Voice, Time, up), degree(Voice, Time, 10).
% Down to a raised note, or down from one.
error("minor-direction", Voice, Time, Time+1) :-
    goes(Voice, Time, down), degree(Voice, (Time;Time+1), (9;11)).
% From the lowered sixth to a raised note.
error("minor-direction", Voice, Time, Time+1) :- degree(Voice, Time, 8), degree(Voice, Time+1, (9;11)).

rule("minor-leap", "In minor, the third is never next to the raised sixth or seventh.").
error("minor-leap", Voice, Time, Time+1) :- degree(Voice, Time, 3), degree(Voice, Time+1, (9;11)).
error("minor-leap", Voice, Time, Time+1) :- degree(Voice, Time, (9;11)), degree(Voice, Time+1, 3).

rule("minor-leading-note", "In minor, the raised seventh leads to the final.").
error("minor-leading-note", Voice, Time, Time+1) :-
    degree(Voice, Time, 11), sounds(Voice, Time+1), not degree(Voice, Time+1, 0).
