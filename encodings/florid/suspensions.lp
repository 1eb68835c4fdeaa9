% Suspensions. The preparation needs no rule of its own: a note that is held over a pulse is no
% figure, so any dissonance of its own making at its start is already an error.

% settles(Voice, Time): before the next strong pulse, the note at Time steps down to a consonance.
settles(Voice, Time - 1) :- move(Voice, Time, -1), not weight(Time, 3), not clashing(Voice, Time).
settles(Voice, Time - 1) :- held(Voice, Time), settles(Voice, Time), not weight(Time, 3).
settles(Voice, Time - 1) :- unknown(Voice, Time).

% delayed(Voice, Time): the note held into a strong pulse reaches that consonance on the next pulse.
delayed(Voice, Time) :-
    weight(Time, 3), pulse_later(Time, Later), held(Voice, Time), sinks(Voice, Time),
    struck(Voice, Later), sounding(Voice, Later - 1), not clashing(Voice, Later).
sinks(Voice, Time) :- may_suspend(Voice, Time), pulse_later(Time, Later), step(Voice, Time, Step), step(Voice, Later, Step - 1).

% suspension(Voice, Time): a note held into a pulse clashes there, and resolves, plainly or with ornament.
tied_clash(Voice, Time) :- on_pulse(Time), held(Voice, Time), clashing(Voice, Time), may_suspend(Voice, Time).
suspension(Voice, Time) :- tied_clash(Voice, Time), settles(Voice, Time).
suspension(Voice, Time) :- tied_clash(Voice, Time), delayed(Voice, Time), permits(decoration, Voice).

% suspended(Voice, Time): a suspension sounds in the cell.
suspended(Voice, Time) :- suspension(Voice, Time).
suspended(Voice, Time) :- suspended(Voice, Time - 1), held(Voice, Time), not on_pulse(Time).

% A decoration comes between a suspension and its resolution, and is reached by step.
figure(decoration, Voice, Between) :-
    suspension(Voice, Time), delayed(Voice, Time), pulse_later(Time, Later), Between = Time + 1..Later - 1,
    struck(Voice, Between), not leaps(Voice, Between).
