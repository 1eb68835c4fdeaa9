% The melodic figures that can carry a dissonance. A rulebook says which of them it permits.
% figure(Kind, Voice, Time): the note struck at Time has that shape, whether or not it clashes.

% light(Voice, Time): a note begins off the strong pulse, and ends by the next pulse.
light(Voice, Time) :- struck(Voice, Time), not weight(Time, 3), not outlasts(Voice, Time, 2).

% A passing note is reached and left by step in one direction.
figure(passing, Voice, Time) :- light(Voice, Time), came(Voice, Time, Size), goes(Voice, Time, Size), |Size| = 1.

% A neighbour note steps away and back, between pulses. On a weak pulse it is a slow neighbour.
turns(Voice, Time) :- light(Voice, Time), came(Voice, Time, Size), goes(Voice, Time, -Size), |Size| = 1.
figure(neighbour, Voice, Time) :- turns(Voice, Time), not on_pulse(Time).
figure(slow_neighbour, Voice, Time) :- turns(Voice, Time), on_pulse(Time).

% dips(Voice, Time): a light note between pulses is reached by a step down.
dips(Voice, Time) :- light(Voice, Time), not on_pulse(Time), came(Voice, Time, -1).

% recoils(Voice, Time): the note at Time falls a third, and within a pulse the next one steps up.
recoils(Voice, Time - 1) :- move(Voice, Time, -2), goes(Voice, Time, 1), not outlasts(Voice, Time, 2).
recoils(Voice, Time - 1) :- held(Voice, Time), recoils(Voice, Time), not on_pulse(Time).
recoils(Voice, Time - 1) :- unknown(Voice, Time).

% A cambiata steps down to the dissonance, falls a third and steps up.
figure(cambiata, Voice, Time) :- dips(Voice, Time), recoils(Voice, Time).

% An anticipation steps down early to the note that follows it.
figure(anticipation, Voice, Time) :- dips(Voice, Time), goes(Voice, Time, 0).
