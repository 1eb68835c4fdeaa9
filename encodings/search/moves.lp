% The same shifts as florid/motion.lp derives, in a form that solves several times faster.
% A rule with two notes in its body costs the solver a variable for each pair of notes. Choosing
% the result, and tying it to the notes with constraints, costs none.
%   size(Size)  the moves on offer. A rulebook may derive unusual(Voice, Size) to offer a voice fewer.

size(Voice, Size) :- voice(Voice), size(Size), not unusual(Voice, Size).

% chosen_move(Voice, Time): the move INTO the cell has a blank on one side of it.
chosen_move(Voice, Time) :- may_strike(Voice, Time), time(Time - 1).
chosen_move(Voice, Time + 1) :- free(Voice, Time), time(Time + 1), not free(Voice, Time + 1).
known_shift(Voice, Time) :- chosen_move(Voice, Time).

% Where no note can begin, nothing moves.
known_shift(Voice, Time) :- steady(Voice, Time).
shift(Voice, Time, 0) :- steady(Voice, Time), sounding(Voice, Time).

% Each sounding note is one of those moves from the one before.
{ shift(Voice, Time, Size) : size(Voice, Size) } 1 :- chosen_move(Voice, Time).
:- chosen_move(Voice, Time), shift(Voice, Time, _), not sounding(Voice, Time - 1).
:- chosen_move(Voice, Time), shift(Voice, Time, _), not sounding(Voice, Time).
:- chosen_move(Voice, Time), step(Voice, Time - 1, From), size(Voice, Size), step(Voice, Time, From + Size), not shift(Voice, Time, Size).
:- chosen_move(Voice, Time), step(Voice, Time - 1, From), sounding(Voice, Time), not step(Voice, Time, From + Size) : size(Voice, Size).
:- chosen_move(Voice, Time), held(Voice, Time), not shift(Voice, Time, 0).
