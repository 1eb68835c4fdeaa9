% Rules for the melody, which is voice 1.

rule("repeated-note", "The melody never repeats a note at once.").
error("repeated-note", 1, Time, Time+1) :- move(1, Time, 0).

rule("octave-leap", "The melody leaps an octave only from the final.").
error("octave-leap", 1, Time, Time+1) :- move(1, Time, (-12;12)), not degree(1, Time, 0).

rule("leaps-cancel", "The melody does not leap straight back to the note that it leapt from.").
error("leaps-cancel", 1, Time, Time+2) :- move(1, Time, Move), leap_size(Move), move(1, Time+1, -Move).

rule("contour", "The melody's lowest and highest notes make a third, fourth, fifth or octave, or one of these and an octave.").
good_outline(0;3;4;5;7).
error("contour", 1, 1, 1) :-
    lowest(1, Low), highest(1, High), Low < High, not good_outline((High-Low)\12).

rule("tritone", "Two melody notes with one between them are not a tritone apart.").
error("tritone", 1, Time, Time+2) :- note(1, Time, Note), note(1, Time+2, (Note-6;Note+6)).

rule("impulse", "After a leap, or three steps one way, the melody turns round.").
error("impulse", 1, Time, Time+2) :- leap(1, Time), goes(1, Time, Way), goes(1, Time+1, Way).
error("impulse", 1, Time, Time+4) :-
    step(1, Time), step(1, Time+1), step(1, Time+2),
    goes(1, Time, Way), goes(1, Time+1, Way), goes(1, Time+2, Way), goes(1, Time+3, Way).

% skipped(Note): the melody goes above and below this note of the mode, but never has it.
skipped(Note) :- mode_note(1, Note), sings_above(1, Note), sings_below(1, Note), not sings(1, Note).
rule("skipped-note", "The melody uses every note of the mode between its lowest and its highest.").
error("skipped-note", 1, 1, 1) :- skipped(_).

% same_move(Time, Later): the step or leap out of Time comes again 2 to 9 notes later.
% Like move/3, it is chosen and then tied down, which costs the solver far fewer variables.
soon_after(Time, Later) :- sounds(1, Time), Later = Time+2..Time+9, sounds(1, Later+1).
{ same_move(Time, Later) } :- soon_after(Time, Later).
:- same_move(Time, Later), not goes(1, Time, up), not goes(1, Time, down).
:- same_move(Time, Later), move(1, Time, Move), not move(1, Later, Move).
:- same_move(Time, Later), move(1, Later, Move), not move(1, Time, Move).
:- move(1, Time, Move), Move != 0, Later = Time+2..Time+9, move(1, Later, Move), not same_move(Time, Later).

rule("repeated-pattern", "Two successive moves of the melody do not come again within nine notes.").
error("repeated-pattern", 1, Time, Later+2) :- same_move(Time, Later), same_move(Time+1, Later+1).

rule("repeated-notes", "Two successive notes of the melody do not come again within nine notes.").
error("repeated-notes", 1, Time, Later+1) :-
    same_move(Time, Later), note(1, Time, Note), note(1, Later, Note).

rule("split-melody", "The melody does not zigzag so that it sounds like two lines.").
% A leap comes again two moves later.
error("split-melody", 1, Time, Time+3) :- leap(1, Time), same_move(Time, Time+2).
% A step does, and the move between is a step the other way.
error("split-melody", 1, Time, Time+3) :-
    step(1, Time), same_move(Time, Time+2), step(1, Time+1),
    goes(1, Time, Way), not goes(1, Time+1, Way).
