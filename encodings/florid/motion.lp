% How each voice moves. Sizes are in scale steps: 1 is a second up, and -2 a third down.

% shift(Voice, Time, Size): the distance from the cell before INTO this one; 0 where a note is held.
% A search that finds a shift in its own way states known_shift(Voice, Time).
plain_shift(Voice, Time) :- voice(Voice), time(Time), not known_shift(Voice, Time).
shift(Voice, Time, To - From) :- plain_shift(Voice, Time), step(Voice, Time - 1, From), step(Voice, Time, To).

% move(Voice, Time, Size): the note struck at Time is reached by this move. None follows a rest.
move(Voice, Time, Size) :- shift(Voice, Time, Size), Size != 0.
move(Voice, Time, 0) :- shift(Voice, Time, 0), struck(Voice, Time).

% rises, falls and leaps all describe the move INTO Time.
rises(Voice, Time) :- move(Voice, Time, Size), Size > 0.
falls(Voice, Time) :- move(Voice, Time, Size), Size < 0.
leaps(Voice, Time) :- move(Voice, Time, Size), |Size| > 1.

% came(Voice, Time, Size): the move into the note that sounds at Time, however long ago it began.
% Beside an unknown cell, a step either way is assumed.
came(Voice, Time, Size) :- move(Voice, Time, Size).
came(Voice, Time, Size) :- came(Voice, Time - 1, Size), held(Voice, Time).
came(Voice, Time + 1, (-1; 1)) :- unknown(Voice, Time), sounding(Voice, Time + 1).

% goes(Voice, Time, Size): the move OUT OF the note that sounds at Time, from a third down to a step up.
% Before an unknown cell, all of them are assumed.
goes(Voice, Time - 1, Size) :- move(Voice, Time, Size), -2 <= Size, Size <= 1.
goes(Voice, Time - 1, Size) :- goes(Voice, Time, Size), held(Voice, Time).
goes(Voice, Time - 1, -2..1) :- unknown(Voice, Time), sounding(Voice, Time - 1).
