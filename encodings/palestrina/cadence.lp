% Cadences. The plan wishes for them, and the solver finds the voices and notes.

% goal(Time, Tone): a cadence arrives on that tone. No mode cadences on B.
{ goal(Time, -1..4) } 1 :- fresh(Time), on_pulse(Time).
cadence(Time) :- goal(Time, _).

% arrives(Voice, Time): the voice reaches the goal from a note of at least a pulse.
arrives(Voice, Time) :- goal(Time, Tone), tone(Voice, Time, Tone), struck(Voice, Time), not quick(Voice, Time - 1).

% below_goal(Voice, Time): the note before was the leading note. Below E it stays a whole tone.
below_goal(Voice, Time) :- goal(Time, Tone), Tone < 4, tone(Voice, Time - 1, Tone + 5).
below_goal(Voice, Time) :- goal(Time, 4), tone(Voice, Time - 1, 2).

% The three closes: the cantus steps up, the tenor steps down, and the bass leaps from the fifth.
role(cantus, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, 1), below_goal(Voice, Time).
role(tenor, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, -1).
role(bass, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, (-4; 3)), bass(Voice, Time - 1), bass(Voice, Time).
cast(Role, Time) :- role(Role, _, Time).

% A cadence needs the cantus and one other close. A voice on its own takes either step.
:- cadence(Time), voice(2), not cast(cantus, Time).
:- cadence(Time), voice(2), not cast(tenor, Time), not cast(bass, Time).
:- cadence(Time), not cast(cantus, Time), not cast(tenor, Time).

% shape(suspended, Time): the leading note resolves a suspension.
shape(suspended, Time) :-
    role(cantus, Voice, Time), pulse_later(Before, Time), pulse_later(Tied, Before),
    suspension(Voice, Tied), sinks_to(Voice, Tied, Before), held(Voice, Time - 1).
sinks_to(Voice, Tied, Before) :- pulse_later(Tied, Before), move(Voice, Before, -1), held(Voice, Before - 1).
sinks_to(Voice, Tied, Before) :- pulse_later(Tied, Before), move(Voice, Before, 0).

% shape(authentic, Time): the bass leaps to the goal.
shape(authentic, Time) :- cast(bass, Time).

% shape(stepwise, Time): the tenor's close is the lowest voice.
shape(stepwise, Time) :- role(tenor, Voice, Time), bass(Voice, Time - 1), bass(Voice, Time).

% shape(evaded, Time): the bass steps up from the fifth, so that the music goes on.
shape(evaded, Time) :- goal(Time, Tone), bass(Voice, Time), tone(Voice, Time - 1, Tone + 1), move(Voice, Time, 1), not quick(Voice, Time - 1).

% home(Time): the final chord sounds. It has the final in the bass, and any third in it is major.
{ home(Time) } :- fresh(Time).
at_home(Voice, Time) :- fresh(Time), final_tone(Final), tone(Voice, Time, (Final; Final + 1; Final + 4)).
grounded(Time) :- fresh(Time), final_tone(Final), bass(Voice, Time), tone(Voice, Time, Final).
:- home(Time), sounding(Voice, Time), not at_home(Voice, Time).
:- home(Time), not grounded(Time).

% shape(full, Time): the chord of the final has its major third.
shape(full, Time) :- fresh(Time), on_pulse(Time), final_tone(Final), tone(_, Time, Final + 4).
