% Rules for every voice. An error about a whole phrase stands at position 1.

rule("outside-mode", "Every note belongs to the mode.").
error("outside-mode", Voice, Time, Time) :- degree(Voice, Time, Degree), not in_mode(Degree).

rule("bad-interval", "A voice repeats its note, steps, or leaps a third, fourth, fifth or octave.").
error("bad-interval", Voice, Time, Time+1) :-
    sounds(Voice, Time), sounds(Voice, Time+1), not move(Voice, Time, Move) : size(Move).

rule("range", "Within a phrase, a voice spans two octaves at most.").
error("range", Voice, 1, 1) :- sings(Voice, Note), sings_above(Voice, Note+24).

% silence(Voice, Time): the voice is silent at this position, or between it and the next.
rule("rest", "No voice rests.").
error("rest", Voice, Time, Time) :- silence(Voice, Time).
