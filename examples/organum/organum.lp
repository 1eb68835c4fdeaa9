% Parallel organum: a chant, and a second voice a fifth or a fourth below it.

rule("note-against-note", "The two voices begin and end every note together.").
error("note-against-note", (1, 2), Time) :- struck(1, Time), held(2, Time).
error("note-against-note", (1, 2), Time) :- held(1, Time), struck(2, Time).

% together(Time): both voices sound. open(Time): they make a perfect interval.
together(Time) :- sounding(1, Time), sounding(2, Time).
open(Time) :- perfect(_, 1, 2, Time).
open(Time) :- fourth(1, 2, Time).

rule("imperfect-interval", "The voices sound only fourths, fifths, octaves and unisons.").
error("imperfect-interval", (1, 2), Time) :- together(Time), struck(1, Time), not open(Time).

rule("wide-leap", "A chant moves by a step or a third, and its companion by a fifth at most.").
error("wide-leap", 1, Time) :- move(1, Time, Size), |Size| > 2.
error("wide-leap", 2, Time) :- move(2, Time, Size), |Size| > 4.

rule("open-ending", "The piece ends with both voices on the final.").
error("open-ending", Voice, Time) :- piece_ends(Time), tone(Voice, Time, Tone), not final_tone(Tone).
