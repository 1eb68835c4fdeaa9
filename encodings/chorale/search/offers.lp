% The notes that are on offer. Leaving out those that next to never fit halves the ground program.
%   in_reach(Voice, Step, Tone)       a note of the voice's range
%   written(Voice, Time, Step, Tone)  a given note
%   last_note(Time, Tone)             the tune holds the last note of a line

choosing.
any_tone(Tone) :- in_reach(_, _, Tone).

% Unless every note is on offer, a voice lies under a given tune, and not far under.
tune(Time, Step) :- written(1, Time, Step, _), not wide_choice.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), tune(Time, Top), Step > Top - (Voice - 1) / 2.
unlikely(2, Time, Step, Tone) :- in_reach(2, Step, Tone), tune(Time, Top), Step < Top - 7, voice(3).
unlikely(3, Time, Step, Tone) :- in_reach(3, Step, Tone), tune(Time, Top), Step < Top - 10, voice(4).
unlikely(3, Time, Step, Tone) :- in_reach(3, Step, Tone), tune(Time, Top), Step > Top - 2, voice(4).
unlikely(4, Time, Step, Tone) :- in_reach(4, Step, Tone), tune(Time, Top), Step > Top - 4.

% Nor does it contradict a given note, or leave a chord that is asked for.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), written(_, Time, _, (Tone - 7; Tone + 7)), not wide_choice.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), asked(Time, _), not asked(Time, Tone), not wide_choice.

% Under the last note of a line, it is consonant with the tune.
unlikely(Voice, Time, Step, Tone) :-
    in_reach(Voice, Step, Tone), last_note(Time, Top), not wide_choice, |Top - Tone| != 0, |Top - Tone| != 1, |Top - Tone| != 3, |Top - Tone| != 4.

% A sharp or a flat goes with the tune's note, now or a moment later.
suits(Time, Tone) :- written(1, Time, _, Top), any_tone(Tone), Top - Tone = (-6; -4; -3; -1; 0; 1; 3; 4; 6).
suits(Time, Tone) :- written(1, Time, _, Top), any_tone(Tone), Tone = (-2; 6), |Top - Tone| = 2.
unlikely(Voice, Time, Step, Tone) :-
    in_reach(Voice, Step, Tone), tune(Time, _), |Tone - 2| > 3, not suits(Time, Tone), not suits(Time + 1, Tone), not asked(Time, Tone).

% A sharp that is foreign to the key also needs a chord to lead to, under the tune's next notes.
remote_sharp(Tone) :- any_tone(Tone), Tone > 6, final_tone(Final), Tone != Final + 5, (Final, Tone) != (4, 8).
welcomes(Time, Tone) :- remote_sharp(Tone), written(1, Time, _, Top), on_pulse(Time), Top - Tone = (-8; -5; -4; -1; 0).
welcomes(Time - 1, Tone) :- remote_sharp(Tone), line_ends(Time - 1).
unlikely(Voice, Time, Step, Tone) :-
    in_reach(Voice, Step, Tone), remote_sharp(Tone), tune(Time, _), not asked(Time, Tone), not welcomes(Later, Tone) : Later = Time - 1..Time + 2.

offers(Voice, Time, Step, Tone) :- may_strike(Voice, Time), in_reach(Voice, Step, Tone), not unlikely(Voice, Time, Step, Tone), not live.

% An inner voice leaps no more than a fifth, and no voice a sixth.
unusual(Voice, (-5; 5)) :- voice(Voice), not wide_choice, not live.
unusual(Voice, Size) :- size(Size), |Size| > 4, voice(Voice), voice(Voice - 1), voice(Voice + 1), not wide_choice, not live.

% In the warm window each solve says where lines end, and any note may be barred.
may_sing(Voice, Step, Tone) :- in_reach(Voice, Step, Tone), live.
{ pause(Time) } :- live, fresh(Time), on_pulse(Time).
line_ends(Time - 1) :- pause(Time).
line_ends(Time) :- piece_ends(Time), live.

% What has been sung was legal, so a line may have ended wherever that helps.
{ line_ends(Time) } :- live, time(Time), on_pulse(Time + 1), not fresh(Time + 1).

% Elsewhere a blank is sung throughout.
rests_ruled :- not live.
