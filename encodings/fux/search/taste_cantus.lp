% A composed cantus firmus. taste_line.lp shapes it too.

invented(Voice) :- cantus(Voice), made(Voice).

% It begins on the final, and comes down by step to the same note.
taste(cantus_opening, 5, 0).
flaw(cantus_opening, 1) :- invented(Voice), inner(2), downbeat(1, Time), tone(Voice, Time, Tone), not final_tone(Tone).
taste(cantus_ending, 5, 0).
flaw(cantus_ending, Bar) :- invented(_), last_bar(Bar), Bar > 1, downbeat(Bar, Time), not descends(Time).
taste(cantus_return, 3, 0).
flaw(cantus_return, Bar) :-
    invented(Voice), inner(2), downbeat(1, First), step(Voice, First, Step), last_bar(Bar),
    not touches(Voice, Bar, Step).

% It never repeats a note, and keeps to the notes of the mode. In the Lydian it has B or B flat, but not both.
taste(cantus_plain, 4, 0).
flaw(cantus_plain, Bar) :- invented(Voice), stays(Voice, Bar).
flaw(cantus_plain, Bar) :- invented(Voice), sharp(Voice, Time), bar(Bar, Time).
flaw(cantus_plain, Bar) :- invented(Voice), downbeat(Bar, Time), Bar > 0, tone(Voice, Time, -2), not final_tone(-1).
flaw(cantus_plain, Bar) :- invented(Voice), downbeat(Bar, Time), Bar > 0, tone(Voice, Time, 5), softened(Voice).
softened(Voice) :- invented(Voice), downbeat(Bar, Time), Bar > 0, tone(Voice, Time, -2).

% It has a leap or two, but none wider than a third into the cadence.
taste(cantus_leaps, 2, 0).
flaw(cantus_leaps, 1) :- invented(Voice), inner(7), #count { Time : leap(Voice, Time, _) } < 2.
flaw(cantus_leaps, Bar) :- invented(Voice), last_bar(Bar + 1), downbeat(Bar, Time), wide(Voice, Time).

% A wide leap stands between steps or thirds, and sixths and octaves only rise.
flaw(cantus_leaps, Bar) :- invented(Voice), after(Voice, Time, wide), wide(Voice, Time), bar(Bar, Time).
flaw(cantus_leaps, Bar) :- invented(Voice), move(Voice, Time, Size), Size < -4, within_line(Voice, Time, Bar).

% Its high point is at least a fourth above the final. It comes home once on the way at most, and not just before the
% end.
taste(cantus_arch, 2, 0).
flaw(cantus_arch, 1) :- invented(Voice), inner(6), touches(Voice, 1, Step), not attains(Voice, Step + 3).
flaw(cantus_arch, 1) :- invented(Voice), one_arch, touches(Voice, 1, Step), #count { Bar : touches(Voice, Bar, Step) } > 3.
flaw(cantus_arch, 1) :- invented(Voice), touches(Voice, 1, Step), sinks_to(Voice, Step - 5).
flaw(cantus_arch, Bar) :- invented(Voice), inner(5), last_bar(Bar), same(Voice, Bar, 2).

% No run of its notes outlines a tritone between two turning points.
heading(Voice, Bar, Way) :- invented(Voice), downbeat(Bar, Time), way(Voice, Time, Way).
run_from(Voice, Bar, Way, Tone) :-
    heading(Voice, Bar, Way), not heading(Voice, Bar - 1, Way), downbeat(Bar - 1, Time), tone(Voice, Time, Tone),
    Tone = (-1; 5).
run_from(Voice, Bar, Way, Tone) :- heading(Voice, Bar, Way), run_from(Voice, Bar - 1, Way, Tone).
taste(cantus_tritone, 3, 0).
flaw(cantus_tritone, Bar) :-
    run_from(Voice, Bar, Way, Tone), not heading(Voice, Bar + 1, Way), downbeat(Bar, Time), tone(Voice, Time, 4 - Tone).

% It goes one way for six notes at most.
flaw(cantus_arch, Bar) :- heading(Voice, Bar, Way), heading(Voice, Bar - Back, Way) : Back = 1..5.
