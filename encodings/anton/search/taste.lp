% Taste. It orders the solver's guesses, and forbids nothing.
%
% The solver writes as a singer reads: through the phrase in time, and at each move the outer voices
% first. Higher levels are guessed first. Working in this order also meets few dead ends.

% turn(Voice, Time, Level): the solver chooses the move out of Time at this level and the 4 below.
rank(1, 0). rank(Bass, 1) :- voices(Bass), Bass > 1. rank(Inner, Inner) :- voice(Inner+1), Inner > 1.
turn(Voice, Time, 28000 - 26*Time - 6*Rank) :- open(Voice, Time+1), Time = 0..1000, rank(Voice, Rank).

% coin(Voice, Time, Number): tossed before anything else, by the seed, and again at each restart.
{ coin(1, Time, 1..3) } :- turn(1, Time, _).
{ coin(Voice, Time, 1) } :- turn(Voice, Time, _), Voice > 1.
#heuristic coin(Voice, Time, 1..3) : turn(Voice, Time, _). [30000, level]

% A voice would rather step than anything else. One time in five the melody does not mind, which
% keeps it from settling on the few lines that step the most.
% A context brings variety of its own, so after one this is half as common.
restless(1, Time) :- coin(1, Time, 2), coin(1, Time, 3), not restless(1, Time-1), not settled(Time).
settled(Time) :- present(0), coin(1, Time+1, 3).
#heuristic step(Voice, Time) : turn(Voice, Time, Level), not restless(Voice, Time). [Level, true]

% It goes the way of its first coin, but a bass that is up at the final makes room for the others.
high_bass(Bass, Time) :- voices(Bass), Bass > 2, note(Bass, Time, Note), Note >= 25.
rises(Voice, Time) :- coin(Voice, Time, 1), not high_bass(Voice, Time).
#heuristic goes(Voice, Time, up) : turn(Voice, Time, Level), rises(Voice, Time). [Level-1, true]
#heuristic goes(Voice, Time, down) : turn(Voice, Time, Level), not rises(Voice, Time). [Level-1, true]

% Failing a step, it leaps a third, or one time in four a fourth or fifth.
wide(Voice, Time) :- turn(Voice, Time, _), coin(1, Time-1, 2), coin(1, Time-1, 3).
#heuristic move(Voice, Time, Move) :
    turn(Voice, Time, Level), leap_size(Move), |Move| < 5, not wide(Voice, Time). [Level-2, true]
#heuristic move(Voice, Time, Move) :
    turn(Voice, Time, Level), leap_size(Move), |Move| = 5..7, wide(Voice, Time). [Level-2, true]

% It leaps an octave only when it must, and otherwise takes any move that is left.
#heuristic move(Voice, Time, (-12;12)) : turn(Voice, Time, Level). [Level-3, false]
#heuristic move(Voice, Time, Move) : turn(Voice, Time, Level), size(Move), |Move| < 12. [Level-4, level]

% Where the melody may open on several notes, the coins of the move into it pick one.
#heuristic note(1, 1, Note) : opens_on(1, Note), Note > 25, coin(1, 0, 1), not present(0). [28003, true]
#heuristic note(1, 1, 25) : coin(1, 0, 2), not present(0). [28002, true]
#heuristic note(1, 1, 25) : not coin(1, 0, 2), not present(0). [28002, false]

% Before the voices move, they try to keep a fourth above the last voice out of the next chord,
% and a duet tries to stay off the bare octave.
#heuristic interval(Upper, Bass, Time+1, 5) :
    voices(Bass), Bass > 2, pair(Upper, Bass), turn(1, Time, Level). [Level+1, false]
#heuristic interval(1, 2, Time+1, 0) : voices(2), turn(2, Time, Level), coin(1, Time, 3). [Level+1, false]
