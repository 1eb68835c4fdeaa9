% One exercise, on the grid of florid/grid.lp. A bar is the time of one note of the cantus firmus.
%
% Given as facts:
%   bar(Bar, Time)        the cell lies in that bar. Bar 0 is the last chord of the exercise before.
%   final_tone(Tone)      the tone of the mode's final
%   cantus(Voice)         the voice has the cantus firmus
%   goes_on               it began earlier, in another metre
% Given or chosen:
%   species(Voice, Kind)  the species, from 1 to 5, of each other voice
%   last_bar(Bar)         the exercise ends with this bar. One that was cut off has none.

% downbeat(Bar, Time): the first cell of the bar.
downbeat(Bar, Time) :- bar(Bar, Time), not bar(Bar, Time - 1).

% closing(Time): the last chord begins here.
closing(Time) :- last_bar(Bar), downbeat(Bar, Time).

% inner(Bar): the bar comes after the first and before the last.
reached(Bar) :- last_bar(Bar).
reached(Bar + 1) :- reached(Bar), downbeat(Bar + 1, _).
inner(Bar) :- downbeat(Bar, _), Bar > 1, not reached(Bar).

% duet: there are just two voices. outer(Upper, Lower): the top and bottom voices of the score.
duet :- voice(2), not voice(3).
outer(1, Lower) :- pair(1, Lower), not voice(Lower + 1).

% divided(Voice, Bar): a note begins after the downbeat.
divided(Voice, Bar) :- struck(Voice, Time), bar(Bar, Time), not downbeat(Bar, Time).

% The exercise before has answered for its own dissonances.
excused(Voice, Time) :- voice(Voice), bar(0, Time).
