% Rules for the rhythm, which all voices share.
%
% division(Time, Level, Ways): the note comes from dividing its beat (Level 1), or a part of its
% beat (Level 2), into 2 or 3.

% speed(Time, Speed): how many divisions lie between the note and its beat.
speed(Time, 2) :- division(Time, 2, _).
speed(Time, 1) :- division(Time, 1, _), not speed(Time, 2).
speed(Time, 0) :- present(Time), not division(Time, 1, _), not off_tree(Time).

rule("early-triplet", "A triplet inside a beat is not divided again.").
error("early-triplet", 1, Time, Time) :- division(Time, 1, 3), speed(Time, 2).

rule("sudden-speed-change", "A whole beat and a twice-divided note are never next to each other.").
error("sudden-speed-change", 1, Time, Time+1) :- speed(Time, Speed), Speed != 1, speed(Time+1, 2-Speed).

rule("fast-leap", "No voice leaps from a twice-divided note.").
error("fast-leap", Voice, Time, Time+1) :- speed(Time, 2), leap(Voice, Time).

extreme(Voice, Note) :- highest(Voice, Note).
extreme(Voice, Note) :- lowest(Voice, Note).
rule("fast-extreme", "A voice's highest and lowest notes are not twice-divided notes.").
error("fast-extreme", Voice, Time, Time) :-
    speed(Time, 2), Time >= 1, note(Voice, Time, Note), extreme(Voice, Note).

rule("fast-ending", "The last note lasts a beat or more, and the one before is not a twice-divided note.").
error("fast-ending", 1, Time, Time) :- last(Time), speed(Time, (1;2)).
error("fast-ending", 1, Time-1, Time-1) :- last(Time), speed(Time-1, 2).

% off_tree(Time): no two divisions of a beat give this note. Only a given rhythm can have one.
rule("off-tree", "A note lasts whole beats, or comes from dividing a beat by 2 or 3, once or twice.").
error("off-tree", 1, Time, Time) :- off_tree(Time).
