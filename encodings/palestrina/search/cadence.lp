% Cadences. The plan asks for them, and the solver proves a draft's or finds its own.

% goal(Time, Tone): a cadence arrives on that tone. No mode cadences on B.
{ goal(Time, -1..4) } 1 :- fresh(Time), on_pulse(Time).
cadence(Time) :- goal(Time, _).
label(cadence, 0, Time, Tone) :- goal(Time, Tone).
label(suspension, Voice, Time, 0) :- fresh(Time), weight(Time, 3), suspension(Voice, Time).

% unbroken(Voice, Time): one note has lasted through the whole pulse before Time.
unbroken(Voice, Time) :- pulse_later(Before, Time), sounding(Voice, Before), held(Voice, Between) : Between = Before + 1..Time - 1.

% arrives(Voice, Time): the voice strikes the goal.
arrives(Voice, Time) :- goal(Time, Tone), tone(Voice, Time, Tone), struck(Voice, Time).

% below_goal(Voice, Time): the note before was the leading note. Below E it stays a whole tone.
below_goal(Voice, Time) :- goal(Time, Tone), Tone < 4, tone(Voice, Time - 1, Tone + 5).
below_goal(Voice, Time) :- goal(Time, 4), tone(Voice, Time - 1, 2).

% The three closes: the cantus steps up, the tenor steps down, and the bass leaps from the fifth.
role(cantus, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, 1), below_goal(Voice, Time), unbroken(Voice, Time).
role(tenor, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, -1), unbroken(Voice, Time).
role(bass, Voice, Time) :- arrives(Voice, Time), move(Voice, Time, (-4; 3)), bass(Voice, Time - 1), bass(Voice, Time).
cast(Role, Time) :- role(Role, _, Time).

% A cadence needs the cantus and one other close. A voice on its own takes either step.
:- cadence(Time), voice(2), not cast(cantus, Time).
:- cadence(Time), voice(2), not cast(tenor, Time), not cast(bass, Time).
:- cadence(Time), not cast(cantus, Time), not cast(tenor, Time).

% shape(suspended, Time): the leading note resolves a suspension.
shape(suspended, Time) :-
    role(cantus, Voice, Time), pulse_later(Before, Time), pulse_later(Tied, Before),
    suspension(Voice, Tied), sinks(Voice, Tied), struck(Voice, Before).

% shape(authentic, Time): the bass leaps to the goal.
shape(authentic, Time) :- cast(bass, Time).

% on_final(Time): the lowest note is the final.
on_final(Time) :- fresh(Time), on_pulse(Time), final_tone(Final), bass(Voice, Time), tone(Voice, Time, Final).

% shape(plagal, Time): the bass comes to the final from its fourth.
shape(plagal, Time) :- on_final(Time), bass(Voice, Time), bass(Voice, Time - 1), move(Voice, Time, (-3; 4)).

% home(Time): the final chord sounds. It has the final in the bass, and any third in it is major.
{ home(Time) } :- fresh(Time), on_pulse(Time).
at_home(Voice, Time) :- fresh(Time), on_pulse(Time), final_tone(Final), tone(Voice, Time, (Final; Final + 1; Final + 4)).
:- home(Time), sounding(Voice, Time), not at_home(Voice, Time).
:- home(Time), not on_final(Time).

% It is not broken up within the pulse.
:- home(Time), pulse_later(Time, Later), free(Voice, Time), struck(Voice, Time + 1..Later - 1).

% shape(third, Time), shape(fifth, Time): the chord of the final has its major third, or its fifth.
shape(third, Time) :- home(Time), final_tone(Final), tone(_, Time, Final + 4).
shape(fifth, Time) :- home(Time), final_tone(Final), tone(_, Time, Final + 1).

% Each close and each of those notes takes a voice of its own. A search would be slow to see that.
:- goal(Time, Tone), 0 < #sum {
    1, Role : cast(Role, Time); 1, Note : shape(Note, Time), Note = (third; fifth), final_tone(Tone); -1, Voice : voice(Voice) }.

% Two voices end on the final alone.
:- home(Time), not voice(3), free(Voice, Time), sounding(Voice, Time), final_tone(Final), not tone(Voice, Time, Final).
