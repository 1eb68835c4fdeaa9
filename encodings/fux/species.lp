% The note values of each species.

% grain(Kind, Weight): in this species, notes begin only on cells of at least that weight.
grain(1, 3). grain(2, 2). grain(3, 1). grain(4, 2).

% hurries(Voice, Time): a note begins where the species has none.
hurries(Voice, Time) :-
    struck(Voice, Time), weight(Time, Weight), species(Voice, Kind), grain(Kind, Least), Weight < Least.

% drags(Voice, Time): a note is held where second or third species has a new one.
drags(Voice, Time) :-
    held(Voice, Time), weight(Time, Weight), species(Voice, Kind), Kind = 2..3, grain(Kind, Least), Weight >= Least,
    bar(Bar, Time), Bar > 0, not last_bar(Bar).

% at_ease(Bar): the line may broaden here, before the end or where the cantus is on the final.
at_ease(Bar - 1) :- last_bar(Bar).
at_ease(Bar) :- cantus(Voice), downbeat(Bar, Time), tone(Voice, Time, Tone), final_tone(Tone), not divided(_, Bar).
% The end of one that was cut off may have been its cadence.
at_ease((Bar - 1; Bar)) :- bar(Bar, Time), unknown(_, Time + 1), not time(Time + 1).

% spared(Voice, Time): among three or four voices, Fux now and then splits a whole note in two.
spared(Voice, Time) :-
    species(Voice, 1), voice(3), weight(Time, 2), struck(Voice, Time), #count { Bar : divided(Voice, Bar) } <= 2.

rule("species-rhythm", "Against each note of the cantus, first species has one note, second has one on each pulse, third has two on each pulse, and fourth is tied over the bar line.").
error("species-rhythm", Voice, Time) :- hurries(Voice, Time), not spared(Voice, Time).
error("species-rhythm", Voice, Time) :- drags(Voice, Time), bar(Bar, Time), not at_ease(Bar).

rule("cantus-rhythm", "The cantus firmus moves in equal notes, one to a bar.").
error("cantus-rhythm", Voice, Time) :- cantus(Voice), struck(Voice, Time), not weight(Time, 3).

advice("species-licence", "The note values leave the species for a moment, which is best kept for an emergency.").
error("species-licence", Voice, Time) :- spared(Voice, Time).
error("species-licence", Voice, Time) :- drags(Voice, Time), bar(Bar, Time), at_ease(Bar), not suspension(Voice, Time).

advice("broken-syncopation", "Fourth species gives up its tie only where no tie would be correct.").
error("broken-syncopation", Voice, Time) :- species(Voice, 4), inner(Bar), downbeat(Bar, Time), struck(Voice, Time).

% again_at_once(Voice, Time): a note shorter than the bar is struck again.
again_at_once(Voice, Time) :- move(Voice, Time, 0), bar(Bar, Time - 1), divided(Voice, Bar).

rule("repeated-note", "In second and third species a note is never struck twice running.").
error("repeated-note", Voice, Time) :- again_at_once(Voice, Time), species(Voice, 2..3).

advice("rest", "Once it has entered, a voice sings on to the end.").
error("rest", Voice, Time) :-
    sounding(Voice, Time - 1), not sounding(Voice, Time), not unknown(Voice, Time), bar(Bar, Time), inner(Bar).

advice("misplaced-eighths", "Eighth notes come in pairs on the second half of a pulse, and move by step.").
error("misplaced-eighths", Voice, Time) :-
    species(Voice, 5), struck(Voice, Time), weight(Time, 0), not weight(Time - 1, 1).
error("misplaced-eighths", Voice, Time) :-
    species(Voice, 5), struck(Voice, Time), weight(Time, 0), held(Voice, Time - 1).
error("misplaced-eighths", Voice, Time) :- species(Voice, 5), weight(Time, 0), leaps(Voice, Time).
error("misplaced-eighths", Voice, Time) :-
    species(Voice, 5), struck(Voice, Time), weight(Time, 0), leaps(Voice, Time + 1).
