% The same moves and intervals as florid/ derives, in a form that solves several times faster.
% A rule with two notes in its body costs the solver a variable for each pair of notes. Choosing
% the result, and tying it to the notes with constraints, costs none.

intervals_chosen.
unused(-99..99).

% Each sounding note is one of these moves from the one before. The rules forbid the others anyway.
size((-7; -4..5; 7)).
{ shift(Voice, Time, Size) : size(Size) } 1 :- voice(Voice), time(Time), time(Time - 1).
:- shift(Voice, Time, _), not sounding(Voice, Time - 1).
:- shift(Voice, Time, _), not sounding(Voice, Time).
:- step(Voice, Time - 1, From), step(Voice, Time, To), size(To - From), not shift(Voice, Time, To - From).
:- step(Voice, Time, From), sounding(Voice, Time + 1), not step(Voice, Time + 1, From + Size) : size(Size).
:- held(Voice, Time), time(Time - 1), not shift(Voice, Time, 0).

% kind(Distance, Kind): the interval whose upper voice's tone is that many fifths from the lower's.
kind(0, octave). kind(1, fifth). kind(-1, fourth). kind((-6; 6), tritone). kind((-4; -3; 3; 4), sweet).
kind((-Distance; Distance), harsh) :- harsh(Distance).

% between(Upper, Lower, Time, Kind): two sounding voices make that kind of interval.
{ between(Upper, Lower, Time, Kind) : kind(_, Kind) } 1 :- pair(Upper, Lower), time(Time).
:- between(Upper, _, Time, _), not sounding(Upper, Time).
:- between(_, Lower, Time, _), not sounding(Lower, Time).
:- pair(Upper, Lower), tone(Upper, Time, High), tone(Lower, Time, Low), kind(High - Low, Kind), not between(Upper, Lower, Time, Kind).

perfect(octave, Upper, Lower, Time) :- between(Upper, Lower, Time, octave).
dominant(Upper, Lower, Time) :- between(Upper, Lower, Time, fifth).
dominant(Lower, Upper, Time) :- between(Upper, Lower, Time, fourth).
tritone(Upper, Lower, Time) :- between(Upper, Lower, Time, tritone).
clash(Upper, Lower, Time) :- between(Upper, Lower, Time, harsh).
