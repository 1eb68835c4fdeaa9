% How the voices sound together.

% chord(Bar, Time): the cell with the bar's harmony, which a suspension puts off until the next pulse.
late(Bar) :- suspension(_, Time), downbeat(Bar, Time).
chord(Bar, Time) :- downbeat(Bar, Time), inner(Bar), not late(Bar).
chord(Bar, Later) :- downbeat(Bar, Time), late(Bar), pulse_later(Time, Later).

% has(Time, Tone): some voice has the tone. rich(Time): a third or a sixth sounds. full(Time): a whole triad.
has(Time, Tone) :- tone(_, Time, Tone), on_pulse(Time), pair(_, _).
rich(Time) :- has(Time, Tone), has(Time, (Tone + 3; Tone + 4)).
full(Time) :- has(Time, Root), has(Time, Root + 1), has(Time, (Root + 4; Root - 3)), voice(3).
full(Time) :- has(Time, Root), has(Time, Root - 3), has(Time, Root - 6), voice(3).

% Two voices have mostly thirds and sixths. More have a third in every chord, and mostly whole triads.
taste(hollow, 2, 3) :- duet.
taste(hollow, 3, 0) :- voice(3).
flaw(hollow, Bar) :- chord(Bar, Time), not rich(Time), pair(_, _).
taste(hollow_twice, 2, 0) :- duet.
flaw(hollow_twice, Bar) :- duet, flaw(hollow, Bar), flaw(hollow, Bar - 1).
taste(thin, 1, 4) :- voice(3), not voice(4).
taste(thin, 1, 2) :- voice(4).
flaw(thin, Bar) :- chord(Bar, Time), not full(Time), voice(3).

% The first and last chords stand on the final, and the last has a major third or none.
taste(first_chord, 4, 0).
flaw(first_chord, 1) :-
    inner(2), outer(_, Voice), bar(1, Time), struck(Voice, Time), not sounding(Voice, Time - 1),
    tone(Voice, Time, Tone), not final_tone(Tone).
flaw(first_chord, 1) :- inner(2), outer(_, Voice), downbeat(1, Time), tone(Voice, Time, Tone), not final_tone(Tone).
flaw(first_chord, 1) :- inner(2), downbeat(1, Time), final_tone(Tone), has(Time, (Tone - 4; Tone + 3)).
flaw(first_chord, 1) :-
    inner(2), may_wait(Voice, Time - 1), not sounding(Voice, Time - 1), final_tone(Tone), tone(Voice, Time, (Tone - 4; Tone + 3)).
taste(last_chord, 4, 0).
flaw(last_chord, Bar) :- last_bar(Bar), downbeat(Bar, Time), final_tone(Tone), has(Time, Tone - 3).
flaw(last_chord, Bar) :-
    lowest(Voice), last_bar(Bar), downbeat(Bar, Time), final_tone(Tone), not tone(Voice, Time, Tone).
taste(last_chord_full, 1, 0) :- voice(4).
flaw(last_chord_full, Bar) :-
    voice(4), last_bar(Bar), downbeat(Bar, Time), final_tone(Tone), not has(Time, Tone + 1), not has(Time, Tone + 4).

% The chord before the last is the dominant, unless the cantus is in the bass or the mode is Phrygian.
taste(dominant, 2, 0) :- voice(3).
flaw(dominant, Bar) :-
    lowest(Voice), made(Voice), not cantus(Voice), final_tone(Tone), Tone != 4,
    last_bar(Bar + 1), downbeat(Bar + 1, Time), Bar > 1, not tone(Voice, Time - 1, Tone + 1).

% A leading note is not doubled.
taste(doubled_leading_note, 3, 0) :- voice(3).
flaw(doubled_leading_note, Bar) :- chord(Bar, Time), perfect(octave, Upper, _, Time), tone(Upper, Time, Tone), Tone > 5.
flaw(doubled_leading_note, Bar) :-
    chord(Bar, Time), perfect(octave, Upper, _, Time), tone(Upper, Time, 5), has(Time, (-1; 1)).

% No downbeat has an augmented fifth or a diminished fourth, even in a suspension.
taste(augmented, 3, 0).
flaw(augmented, Bar) :- downbeat(Bar, Time), Bar > 0, has(Time, Tone), has(Time, Tone + 8).

% A tritone between upper voices is for the cadence.
taste(tritone_chord, 1, 1) :- voice(3).
flaw(tritone_chord, Bar) :- chord(Bar, Time), tritone(_, _, Time).

% Neighbouring voices stay within a tenth, and the upper ones of four within an octave. The bass may lie a twelfth down.
gap(Upper, 11) :- pair(Upper, Upper + 1), lowest(Upper + 1).
gap(Upper, 9) :- pair(Upper, Upper + 1), not voice(4), not lowest(Upper + 1).
gap(Upper, 7) :- pair(Upper, Upper + 1), voice(4), not lowest(Upper + 1).
taste(spacing, 2, 1).
flaw(spacing, Bar) :-
    gap(Upper, Most), downbeat(Bar, Time), Bar > 0, step(Upper, Time, High), step(Upper + 1, Time, Low),
    High - Low > Most.
taste(shared_note, 1, 2) :- voice(3).
flaw(shared_note, Bar) :- unison(_, Time), downbeat(Bar, Time), inner(Bar), voice(3).

% The outer voices go their own ways more often than not, and never move alike three times running.
taste(similar, 1, 4) :- pair(_, _).
flaw(similar, Bar) :- outer(Upper, Lower), downbeat(Bar, Time), Bar > 1, similar(Upper, Lower, Time).
taste(shadowing, 2, 0) :- pair(_, _).
alike(Upper, Lower, Bar) :- downbeat(Bar, Time), Bar > 1, similar(Upper, Lower, Time).
flaw(shadowing, Bar) :-
    alike(Upper, Lower, Bar - 2), alike(Upper, Lower, Bar - 1), alike(Upper, Lower, Bar), outer(Upper, Lower).

% Not all voices move the same way at once.
taste(landslide, 2, 0) :- voice(3).
flaw(landslide, Bar) :- voice(3), inner(Bar), alike(1, 2, Bar), alike(1, Voice, Bar) : pair(2, Voice).

% A suspension does not resolve into a unison, and in two voices only into a third or a sixth.
taste(close_suspension, 2, 0).
flaw(close_suspension, Bar) :-
    suspension(Voice, Time), downbeat(Bar, Time), step(Voice, Time, Step), step(Voice + 1, Time, Step - 1).
flaw(close_suspension, Bar) :-
    duet, suspension(Voice, Time), downbeat(Bar, Time), pulse_later(Time, Later), not rich(Later).
