% The terms that the rules use. Voices count from 1 at the top, and voice 1 is the melody.
% Notes count in semitones, and 25 is the final. Positions count from 1; the context that a
% phrase follows lies at 0 and below.
%
% The program is given:
%   voices(Count), mode(Mode)
%   register(Voice, Lowest, Highest): no note of the voice lies outside these.
%   present(Time): the music has this position.
%   given(Voice, Time, Note): the voice has this note here.
%   open(Voice, Time): the solver chooses the note.
%   chromatic: it may choose one outside the mode.
%
% The rules derive error(Rule, Where, First, Last): the notes from position First to Last break
% the rule. Where is a voice, or a pair (Upper, Lower).

voice(1..Count) :- voices(Count).

% last(Time): the phrase ends here.
last(Time) :- present(Time), not present(Time+1), Time >= 1.

% in_mode(Degree): the mode has a note this many semitones above the final.
scale(major, (0;2;4;5;7;9;11)).
scale(minor, (0;2;3;5;7;8;9;10;11)).
scale(dorian, (0;2;3;5;7;9;10)).
scale(phrygian, (0;1;3;5;7;8;10)).
scale(lydian, (0;2;4;6;7;9;11)).
scale(mixolydian, (0;2;4;5;7;9;10)).
in_mode(Degree) :- mode(Mode), scale(Mode, Degree).

% mode_note(Voice, Note): the note is in the mode and in the voice's register.
% Adding 119 in place of taking 1 away keeps the remainder positive.
mode_note(Voice, Note) :-
    register(Voice, Lowest, Highest), Note = Lowest..Highest, in_mode((Note+119)\12).

% candidate(Voice, Time, Note): the voice might have this note here.
candidate(Voice, Time, Note) :- given(Voice, Time, Note).
candidate(Voice, Time, Note) :- open(Voice, Time), mode_note(Voice, Note).
candidate(Voice, Time, Low..High) :- open(Voice, Time), register(Voice, Low, High), chromatic.

% note(Voice, Time, Note): a voice has exactly one note wherever it sounds.
sounds(Voice, Time) :- present(Time), candidate(Voice, Time, _).
note(Voice, Time, Note) :- given(Voice, Time, Note).
{ note(Voice, Time, Note) : candidate(Voice, Time, Note) } = 1 :- open(Voice, Time), present(Time).

% degree(Voice, Time, Degree): the note is this far above a final.
degree(Voice, Time, (Note+119)\12) :- note(Voice, Time, Note).

% size(Move): a repeat, a step or a leap, in semitones.
step_size(-2;-1;1;2).
leap_size(-12;-7;-5;-4;-3;3;4;5;7;12).
size(0). size(Move) :- step_size(Move). size(Move) :- leap_size(Move).

% move(Voice, Time, Move): the repeat, step or leap OUT OF Time, into Time+1. It is chosen and
% then tied to the notes, so that any two of note, move and next note settle the third.
{ move(Voice, Time, Move) :
    size(Move), candidate(Voice, Time, Note), candidate(Voice, Time+1, Note+Move) } 1 :-
    sounds(Voice, Time), sounds(Voice, Time+1).
:- note(Voice, Time, Note), size(Move), note(Voice, Time+1, Note+Move), not move(Voice, Time, Move).
:- move(Voice, Time, Move), note(Voice, Time, Note), not note(Voice, Time+1, Note+Move).
:- move(Voice, Time, Move), note(Voice, Time+1, Note), not note(Voice, Time, Note-Move).

% step(Voice, Time), leap(Voice, Time): the kind of the move out of Time.
step(Voice, Time) :- move(Voice, Time, Move), step_size(Move).
leap(Voice, Time) :- move(Voice, Time, Move), leap_size(Move).

% goes(Voice, Time, Direction): the step or leap out of Time goes up or down.
goes(Voice, Time, up) :- move(Voice, Time, Move), Move > 0.
goes(Voice, Time, down) :- move(Voice, Time, Move), Move < 0.

% sings(Voice, Note): the voice has this note somewhere in the phrase.
sings(Voice, Note) :- note(Voice, Time, Note), Time >= 1.

% sings_above(Voice, Note), sings_below(Voice, Note): it has a higher, or a lower, one.
sings_above(Voice, Note-1) :- sings(Voice, Note).
sings_above(Voice, Note-1) :- sings_above(Voice, Note), register(Voice, Lowest, _), Note > Lowest.
sings_below(Voice, Note+1) :- sings(Voice, Note).
sings_below(Voice, Note+1) :- sings_below(Voice, Note), register(Voice, _, Highest), Note < Highest.

% highest(Voice, Note), lowest(Voice, Note): the voice's extremes in the phrase.
highest(Voice, Note) :- sings(Voice, Note), not sings_above(Voice, Note).
lowest(Voice, Note) :- sings(Voice, Note), not sings_below(Voice, Note).

#show.
