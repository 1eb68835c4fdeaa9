% The same intervals as florid/intervals.lp derives, chosen and tied to the notes as in moves.lp.

% chosen_interval(Upper, Lower, Time): both voices have a blank here.
chosen_interval(Upper, Lower, Time) :- pair(Upper, Lower), free(Upper, Time), free(Lower, Time).

% kind(Distance, Kind): the interval whose upper voice's tone is that many fifths from the lower's.
kind(0, octave). kind(1, fifth). kind(-1, fourth). kind((-6; 6), tritone). kind((-4; -3; 3; 4), sweet).
kind((-Distance; Distance), harsh) :- harsh(Distance).
kind(Kind) :- kind(_, Kind).

% Where neither voice can begin a note, the interval is the one before.
may_change(Upper, Lower, Time) :- chosen_interval(Upper, Lower, Time), may_strike((Upper; Lower), Time).
between(Upper, Lower, Time, Kind) :- between(Upper, Lower, Time - 1, Kind), steady(Upper, Time), steady(Lower, Time).

% between(Upper, Lower, Time, Kind): two sounding voices make that kind of interval.
{ between(Upper, Lower, Time, Kind) : kind(Kind) } 1 :- may_change(Upper, Lower, Time).
meet(Upper, Lower, Time) :- between(Upper, Lower, Time, _).
:- meet(Upper, _, Time), not sounding(Upper, Time).
:- meet(_, Lower, Time), not sounding(Lower, Time).
:- may_change(Upper, Lower, Time), tone(Upper, Time, High), tone(Lower, Time, Low), kind(High - Low, Kind),
    not between(Upper, Lower, Time, Kind).

perfect(octave, Upper, Lower, Time) :- between(Upper, Lower, Time, octave).
dominant(Upper, Lower, Time) :- between(Upper, Lower, Time, fifth).
dominant(Lower, Upper, Time) :- between(Upper, Lower, Time, fourth).
tritone(Upper, Lower, Time) :- between(Upper, Lower, Time, tritone).
clash(Upper, Lower, Time) :- between(Upper, Lower, Time, harsh).
