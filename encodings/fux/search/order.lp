% The order of the search. It works back from the last chord, as the cadence leaves least choice.
% Where no sign is given, the seed decides.

% precedence(Voice, Order): within a cell, the cantus is settled first, then the bass, then the lead.
precedence(Voice, 4) :- cantus(Voice).
precedence(Voice, 3) :- lowest(Voice), not cantus(Voice).
precedence(Voice, 2) :- lead(Voice), not lowest(Voice), not cantus(Voice).
precedence(Voice, 1) :- voice(Voice), not lead(Voice), not lowest(Voice), not cantus(Voice).

% turn(Voice, Time, Level): the move INTO that cell is settled before those of lower levels.
turn(Voice, Time, 10 * (5 * Time + Order)) :- chosen_move(Voice, Time), precedence(Voice, Order).

% calm(Voice, Time, Toss): a coin that rules out a leap. Each toss halves the chance of one.
{ calm(Voice, Time, 1..2) } :- turn(Voice, Time, _).
{ calm(Voice, Time, 3) } :- turn(Voice, Time, _), may_divide(Voice).
:- calm(Voice, Time, _), leaps(Voice, Time).

% flows(Voice, Time): a coin that makes the next move go the same way, so that runs get somewhere.
{ flows(Voice, Time) } :- following(Voice, Time, _), may_divide(Voice).
:- flows(Voice, Time), following(Voice, Time, Next), way(Voice, Time, Way), way(Voice, Next, -Way).

% The last note, then for each move: whether there is one, whether it leaps, which way, and how far.
#heuristic step(Voice, Time, Step) : turn(Voice, Time, Level), closing(Time), may_sing(Voice, Step, _). [Level + 9, level]
#heuristic struck(Voice, Time) : turn(Voice, Time, Level). [Level + 8, level]
#heuristic calm(Voice, Time, Toss) : turn(Voice, Time, Level), Toss = 1..3. [Level + 7, level]
#heuristic leaps(Voice, Time) : turn(Voice, Time, Level). [Level + 6, true]
#heuristic flows(Voice, Time) : turn(Voice, Time, Level). [Level + 5, level]
#heuristic rises(Voice, Time) : turn(Voice, Time, Level). [Level + 4, level]
#heuristic falls(Voice, Time) : turn(Voice, Time, Level). [Level + 3, true]
#heuristic wide(Voice, Time) : turn(Voice, Time, Level). [Level + 2, level]
#heuristic shift(Voice, Time, Size) : turn(Voice, Time, Level), size(Size). [Level + 1, true]
