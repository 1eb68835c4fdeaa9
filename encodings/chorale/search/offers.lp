% The notes that are on offer. Leaving out those that next to never fit halves the ground program.
%   in_reach(Voice, Step, Tone)  a note of the voice's range

choosing.
any_tone(Tone) :- in_reach(_, _, Tone).

% Unless every note is on offer, a voice lies under a given tune, and not far under.
tune(Time, Step) :- written(1, Time, Step, _), not wide_choice.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), tune(Time, Top), Step > Top - (Voice - 1) / 2.
unlikely(2, Time, Step, Tone) :- in_reach(2, Step, Tone), tune(Time, Top), Step < Top - 8, voice(3).

% Nor does it contradict a given note, or leave a chord that is asked for.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), written(_, Time, _, (Tone - 7; Tone + 7)), not wide_choice.
unlikely(Voice, Time, Step, Tone) :- in_reach(Voice, Step, Tone), asked(Time, _), not asked(Time, Tone), not wide_choice.

% A sharp or a flat goes with the tune's note, now or a moment later.
suits(Time, Tone) :- written(1, Time, _, Top), any_tone(Tone), Top - Tone = (-6; -4; -3; -1; 0; 1; 3; 4; 6).
suits(Time, Tone) :- written(1, Time, _, Top), any_tone(Tone), Tone = (-2; 6), |Top - Tone| = 2.
unlikely(Voice, Time, Step, Tone) :-
    in_reach(Voice, Step, Tone), tune(Time, _), |Tone - 2| > 3, not suits(Time, Tone), not suits(Time + 1, Tone), not asked(Time, Tone).

offers(Voice, Time, Step, Tone) :- may_strike(Voice, Time), in_reach(Voice, Step, Tone), not unlikely(Voice, Time, Step, Tone), not live.

% An inner voice leaps no more than a fifth.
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
