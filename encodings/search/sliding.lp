% A window that slides along the music, and so can begin on any pulse, in any metre.

% strong(Time): each solve says which of the pulses are strong.
{ strong(Time) } :- on_pulse(Time).
weight(Time, 3) :- strong(Time).
weight(Time, 2) :- on_pulse(Time), not strong(Time).

% piece_ends(Time): the cell is the last of the piece.
{ piece_ends(Time) } :- fresh(Time), on_pulse(Time + 1).

% closed(Time): the music may stop at this pulse, for no dissonance still needs its next notes.
{ closed(Time) } :- fresh(Time), on_pulse(Time).
:- closed(Time), pulse_later(Before, Time), Cell = Before..Time - 1, clashing(Voice, Cell), excused(Voice, Cell).
:- closed(Time), pulse_later(Before, Time), clashing(Voice, Before - 1), move(Voice, Before, -2).
