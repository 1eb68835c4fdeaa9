% Fux's view of a single line, where it differs from florid/melody.lp.

% He does each of these himself.
advice("sixth-leap", "Of the sixths, only the rising minor one is easy to sing.").
advice("leap-not-recovered", "After a sixth or an octave, a voice should turn back.").
advice("compound-leap", "Two leaps in one direction should not add up to a seventh, or to more than an octave.").

rule("major-sixth-leap", "A voice never leaps a major sixth.").
error("major-sixth-leap", Voice, Time) :-
    move(Voice, Time, Size), |Size| = 5, tone(Voice, Time - 1, Tone), tone(Voice, Time, Tone + 3 * Size / 5).

% stays(Voice, Bar): the bar opens with the same note as the one before, which had no other.
stays(Voice, Bar) :- move(Voice, Time, 0), downbeat(Bar, Time), Bar > 1, not divided(Voice, Bar - 1).

advice("static-line", "A whole note may be repeated, but an outer voice should move on after the second, and an inner voice after the third.").
error("static-line", Voice, Time) :-
    stays(Voice, Bar - 1), stays(Voice, Bar), downbeat(Bar, Time), not voice(Voice + 1).
error("static-line", 1, Time) :- stays(1, Bar - 1), stays(1, Bar), downbeat(Bar, Time).
error("static-line", Voice, Time) :-
    stays(Voice, Bar - 2), stays(Voice, Bar - 1), stays(Voice, Bar), downbeat(Bar, Time).
