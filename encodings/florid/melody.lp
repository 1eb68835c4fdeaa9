% What one voice can sing. Each error lies at the note that the move arrives on.
% A rulebook may derive licensed(Rule, Licence, Voice, Time) for an exception to the last two rules.

rule("forbidden-leap", "A voice never leaps a seventh, or more than an octave.").
error("forbidden-leap", Voice, Time) :- move(Voice, Time, Size), |Size| > 5, |Size| != 7.

rule("altered-interval", "A voice never moves by a tritone, a chromatic semitone or any other augmented or diminished interval.").
error("altered-interval", Voice, Time) :- tone(Voice, Time - 1, From), tone(Voice, Time, To), |To - From| >= 6.

rule("sixth-leap", "The only sixth that a voice leaps is the rising minor sixth.").
error("sixth-leap", Voice, Time) :- move(Voice, Time, -5).
error("sixth-leap", Voice, Time) :- move(Voice, Time, 5), tone(Voice, Time - 1, Tone), tone(Voice, Time, Tone + 3).

rule("leap-not-recovered", "After a sixth or an octave, a voice does not go on in the same direction.").
error("leap-not-recovered", Voice, Time) :- came(Voice, Time - 1, Size), Size >= 5, rises(Voice, Time), not licensed("leap-not-recovered", _, Voice, Time).
error("leap-not-recovered", Voice, Time) :- came(Voice, Time - 1, Size), Size <= -5, falls(Voice, Time), not licensed("leap-not-recovered", _, Voice, Time).

rule("compound-leap", "Two leaps in one direction never add up to a seventh, or to more than an octave.").
error("compound-leap", Voice, Time) :-
    came(Voice, Time - 1, First), move(Voice, Time, Second), First * Second > 0,
    1 < |First|, |First| < 5, 1 < |Second|, |First + Second| > 5, |First + Second| != 7,
    not licensed("compound-leap", _, Voice, Time).
