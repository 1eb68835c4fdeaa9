% A note's length as one atom, so that taste can ask for it with one decision.
%   may_last(Time, End)  a note that begins in the one cell may well end before the other

within_reach(Time, Time..End - 1) :- may_last(Time, End).

% runs(Voice, Time, Last): the note struck at Time sounds through the cell Last.
runs(Voice, Time, Time) :- struck(Voice, Time), may_strike(Voice, Time), fresh(Time).
runs(Voice, Time, Last + 1) :- runs(Voice, Time, Last), within_reach(Time, Last + 1), held(Voice, Last + 1).

% joins and stops(Voice, Time, End): that note ends there, before another or before a rest.
joins(Voice, Time, End) :- runs(Voice, Time, End - 1), may_last(Time, End), struck(Voice, End).
stops(Voice, Time, End) :- runs(Voice, Time, End - 1), may_last(Time, End), on_pulse(End), not sounding(Voice, End).
