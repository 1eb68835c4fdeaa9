% The notes that need not belong to the chord. The pulse is the written beat.
%
% Given as facts, beside those of florid/grid.lp:
%   line_ends(Time)   the cell is the last that sounds in a line of the hymn

% lowest(Voice): the voice that is written at the bottom.
lowest(Voice) :- voice(Voice), Voice > 1, not voice(Voice + 1).

% unsure(Time): some voice is not known here.
unsure(Time) :- unknown(_, Time).

% A cell that fills its pulse has no quick note.
outlasts(Voice, Time, 1) :- sounding(Voice, Time), on_pulse(Time), on_pulse(Time + 1).

% light(Voice, Time): a note begins that is short, or lasts one pulse while another voice holds.
holding(Time) :- held(_, Time).
holding(Time) :- unsure(Time).
light(Voice, Time) :- quick(Voice, Time).
light(Voice, Time) :- struck(Voice, Time), not outlasts(Voice, Time, 2), holding(Time).

by_step(Voice, Time) :- struck(Voice, Time), came(Voice, Time, (-1; 1)).
steps_on(Voice, Time) :- goes(Voice, Time, (-1; 1)).

% A passing or neighbour note is reached and left by step.
ornament(Voice, Time) :- light(Voice, Time), by_step(Voice, Time), steps_on(Voice, Time).

% An anticipation comes between pulses, and is sung again.
anticipation(Voice, Time) :- light(Voice, Time), not on_pulse(Time), goes(Voice, Time, 0).
ornament(Voice, Time) :- anticipation(Voice, Time).

% A tune may leap to an appoggiatura, or away from an escape note.
ornate(1).
ornament(Voice, Time) :- ornate(Voice), light(Voice, Time), steps_on(Voice, Time).
ornament(Voice, Time) :- ornate(Voice), light(Voice, Time), by_step(Voice, Time), not on_pulse(Time).

% A suspension is held or repeated from the chord before, and then falls a step.
prepared(Voice, Time) :- on_pulse(Time), shift(Voice, Time, 0).
prepared(Voice, Time) :- on_pulse(Time), unknown(Voice, Time - 1), sounding(Voice, Time).
suspended(Voice, Time) :- prepared(Voice, Time), goes(Voice, Time, -1).
ornament(Voice, Time) :- suspended(Voice, Time).

% An ornament stays one until it ends, or until the next pulse.
ornament(Voice, Time) :- ornament(Voice, Time - 1), held(Voice, Time), not on_pulse(Time).

% firm(Voice, Time): the note can only be a note of the chord.
firm(Voice, Time) :- sounding(Voice, Time), not ornament(Voice, Time).
