% The few bars that the improviser solves at a time. The first cells hold what has been played.
%   fresh(Time)  the cell is still to be composed

free(Voice, Time) :- voice(Voice), time(Time).
may_strike(Voice, Time) :- free(Voice, Time).

% No rule is broken.
:- broken(_, _, _).

% Even where manners give way, no dissonance is one of the rarer figures.
spared((anticipation; decoration; consonant_fourth)).

% barred(Voice, Step): the key or the plan keeps the voice off this step.
{ barred(Voice, Step) } :- may_sing(Voice, Step, _).
:- barred(Voice, Step), step(Voice, Time, Step), struck(Voice, Time), fresh(Time).

% closed(Time): the music may stop at this bar line, for no dissonance still needs its next notes.
{ closed(Time) } :- fresh(Time), weight(Time, 3).
:- closed(Time), clashing(_, Time - 1).
:- closed(Time), clashing(Voice, Time - 2), struck(Voice, Time - 2), held(Voice, Time - 1).
:- closed(Time), clashing(Voice, Time - 3), move(Voice, Time - 2, -2), held(Voice, Time - 1).
