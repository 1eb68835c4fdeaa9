% How an exercise begins and ends.

% met(Time): by this cell of the exercise, both voices of a duet have sounded together, or might have.
present(Voice, Time) :- sounding(Voice, Time).
present(Voice, Time) :- unknown(Voice, Time).
met(Time) :- duet, present(1, Time), present(2, Time), bar(1..2, Time).
met(Time) :- met(Time - 1), bar(1..2, Time).

% opening(Time): the first interval of a duet.
opening(Time) :- met(Time), not met(Time - 1), sounding(1, Time), sounding(2, Time), not goes_on.

% founded(Time): a duet has an octave, or a fifth above the cantus or the final.
founded(Time) :- duet, perfect(octave, 1, 2, Time).
founded(Time) :- duet, perfect(fifth, 1, 2, Time), bass(Voice, Time), cantus(Voice).
founded(Time) :- duet, perfect(fifth, 1, 2, Time), bass(Voice, Time), tone(Voice, Time, Tone), final_tone(Tone).

rule("opening-interval", "Two voices begin on a unison, an octave, or a fifth above the cantus.").
error("opening-interval", (1, 2), Time) :- opening(Time), not founded(Time).

% home(Time, Tone): the last chord may stand on this tone, the final or the last note of the cantus.
home(Time, Tone) :- closing(Time), final_tone(Tone).
home(Time, Tone) :- closing(Time), cantus(Voice), tone(Voice, Time, Tone).
home(Time, Tone) :- closing(Time), cantus(Voice), unknown(Voice, Time), any_tone(Tone).

rule("final-chord", "The last chord stands on the final. Two voices end on a perfect interval, and more may add a third but no sixth.").
error("final-chord", (1, 2), Time) :- duet, closing(Time), sounding(1, Time), sounding(2, Time), not founded(Time).
error("final-chord", Voice, Time) :- closing(Time), bass(Voice, Time), tone(Voice, Time, Tone), not home(Time, Tone).
error("final-chord", Voice, Time) :-
    closing(Time), bass(Lowest, Time), tone(Lowest, Time, Tone), tone(Voice, Time, (Tone - 4; Tone + 3)).

% ascends(Voice, Time): the voice steps up to the last note of the cantus, in whichever octave.
ascends(Voice, Time) :-
    closing(Time), move(Voice, Time, 1), cantus(Cantus), tone(Cantus, Time, Tone), tone(Voice, Time, Tone).

% descends(Time): the cantus steps down to its last note, as it should.
descends(Time) :- closing(Time), cantus(Voice), move(Voice, Time, -1), not last_bar(1).

% vague(Time): a note at the cadence is still blank.
vague(Time) :- closing(Time), unknown(_, (Time - 1; Time)).

rule("cadence", "When the cantus steps down to its last note, a single counterpoint steps up to the same note.").
error("cadence", Voice, Time) :- duet, descends(Time), species(Voice, _), not ascends(Voice, Time), not vague(Time).

advice("weak-cadence", "The cantus should step down to the final while another voice steps up to it.").
error("weak-cadence", Voice, Time) :- voice(3), descends(Time), cantus(Voice), not ascends(_, Time), not vague(Time).
error("weak-cadence", Voice, Time) :- closing(Time), cantus(Voice), leaps(Voice, Time), not last_bar(1).
error("weak-cadence", Voice, Time) :- closing(Time), cantus(Voice), tone(Voice, Time, Tone), not final_tone(Tone).

% In the Phrygian mode the cantus has the semitone, so the rising voice needs none.
advice("leading-note", "The note that rises to the final should be a semitone below it, except in the Phrygian mode.").
error("leading-note", Voice, Time - 1) :-
    ascends(Voice, Time), not last_bar(1), tone(Voice, Time, Tone), Tone < 4, tone(Voice, Time - 1, Tone - 2).
