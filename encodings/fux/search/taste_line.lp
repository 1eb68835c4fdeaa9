% The shape of each line.

% leap(Voice, Time, Way) and way(Voice, Time, Way): the move INTO Time, with Way 1 up and -1 down.
way(Voice, Time, 1) :- rises(Voice, Time), within_line(Voice, Time, _).
way(Voice, Time, -1) :- falls(Voice, Time), within_line(Voice, Time, _).
leap(Voice, Time, Way) :- way(Voice, Time, Way), leaps(Voice, Time).
wide(Voice, Time) :- move(Voice, Time, Size), |Size| > 2, within_line(Voice, Time, _).

% trait(Voice, Time, Trait): something about how the note that sounds at Time was reached.
trait(Voice, Time, going(Way)) :- way(Voice, Time, Way).
trait(Voice, Time, leapt) :- leap(Voice, Time, _).
trait(Voice, Time, wide) :- wide(Voice, Time).
trait(Voice, Time, leapt_twice) :- leap(Voice, Time, _), after(Voice, Time, leapt).
trait(Voice, Time, back) :-
    move(Voice, Time, Size), came(Voice, Time - 1, -Size), Size != 0, |Size| < 5, within_line(Voice, Time, _).

% after(Voice, Time, Trait): the note before the free cell at Time has that trait.
following(Voice, Time, Next) :-
    may_strike(Voice, Time), Next = #min { Later : may_strike(Voice, Later), Later > Time, Later < Time + 9 }, Next < #sup.
after(Voice, Next, Trait) :- trait(Voice, Time, Trait), following(Voice, Time, Next).
after(Voice, Next, Trait) :-
    after(Voice, Time, Trait), not struck(Voice, Time), not begins(Voice, Time), following(Voice, Time, Next).

% A leap of a fourth or more is followed by a move the other way. The bass has more freedom.
taste(unturned, 3, 0).
flaw(unturned, Bar) :-
    after(Voice, Time, wide), after(Voice, Time, going(Way)), way(Voice, Time, Way), bar(Bar, Time), not lowest(Voice).

% No two leaps in one direction, and no three in a row.
taste(arpeggio, 3, 0).
flaw(arpeggio, Bar) :-
    after(Voice, Time, leapt), after(Voice, Time, going(Way)), leap(Voice, Time, Way), bar(Bar, Time).
taste(jagged, 2, 0).
flaw(jagged, Bar) :- after(Voice, Time, leapt_twice), leap(Voice, Time, _), bar(Bar, Time), not lowest(Voice).

% No rocking between two notes.
taste(seesaw, 2, 0).
flaw(seesaw, Bar) :- trait(Voice, Time, back), after(Voice, Time, back), bar(Bar, Time).

% Sixths and octaves are an event.
taste(far_leap, 2, 1).
flaw(far_leap, Bar) :- move(Voice, Time, Size), |Size| > 4, within_line(Voice, Time, Bar).

% Each voice moves mostly by step.
taste(leaping(Voice), 2, 4) :- made(Voice), not lowest(Voice), not may_divide(Voice).
taste(leaping(Voice), 2, 7) :- made(Voice), lowest(Voice), not may_divide(Voice).
taste(leaping(Voice), 2, 7) :- may_divide(Voice).
may_divide(Voice) :- may_strike(Voice, Time), not weight(Time, 3).
flaw(leaping(Voice), Bar) :- leap(Voice, Time, _), bar(Bar, Time).

% A quick line leaps once in a bar at most, and never both into and out of a short note.
taste(restless, 2, 0).
flaw(restless, Bar) :-
    leap(Voice, Time, _), leap(Voice, Later, _), bar(Bar, Time), bar(Bar, Later), Time < Later, weight(Later, 0..1).
flaw(restless, Bar) :-
    after(Voice, Time, leapt), leap(Voice, Time, _), weight(Time - 1, 0..1), struck(Voice, Time - 1), bar(Bar, Time).

% Only the inner voices repeat notes freely, and no line stutters.
taste(repeating(Voice), 2, 1) :- made(Voice), outer(Voice, _).
taste(repeating(Voice), 2, 1) :- made(Voice), outer(_, Voice).
flaw(repeating(Voice), Bar) :- stays(Voice, Bar).
taste(stutter, 4, 0).
flaw(stutter, Bar) :- again_at_once(Voice, Time), within_line(Voice, Time, Bar).

% shaped(Voice): the cantus and the leading counterpoint, whose outlines the ear follows.
shaped(Voice) :- made(Voice), cantus(Voice).
shaped(Voice) :- made(Voice), lead(Voice).

% touches(Voice, Bar, Step): the voice has a new note on that step. attains: somewhere, on it or above.
touches(Voice, Bar, Step) :- shaped(Voice), step(Voice, Time, Step), struck(Voice, Time), bar(Bar, Time), Bar > 0.
attains(Voice, Step) :- touches(Voice, _, Step).
attains(Voice, Step - 1) :- attains(Voice, Step), may_sing(Voice, Step - 1, _).
sinks_to(Voice, Step) :- touches(Voice, _, Step).
sinks_to(Voice, Step + 1) :- sinks_to(Voice, Step), may_sing(Voice, Step + 1, _).

% A line has its highest note in one bar only, unless it is too long to be heard as one arch.
one_arch :- bars(Count), Count <= 16.
taste(summit(Voice), 1, 0) :- shaped(Voice), one_arch.
flaw(summit(Voice), 1) :-
    attains(Voice, Step), not attains(Voice, Step + 1), #count { Bar : touches(Voice, Bar, Step) } > 1.

% It covers at least a fifth, and an octave where it has several notes to the bar; a cantus no more than an octave.
spans(Voice, Size) :- sinks_to(Voice, Step), attains(Voice, Step + Size), Size = (4; 7; 8; 10).
taste(compass(Voice), 2, 0) :- shaped(Voice).
flaw(compass(Voice), 1) :- shaped(Voice), inner(6), not spans(Voice, 4).
flaw(compass(Voice), 1) :- shaped(Voice), inner(6), species(Voice, (2; 3; 5)), not spans(Voice, 7).
flaw(compass(Voice), 1) :- cantus(Voice), spans(Voice, 8).
flaw(compass(Voice), 1) :- spans(Voice, 10).

% It does not come back to one note on three downbeats running, nor sing the same two bars again.
taste(circling, 2, 0).
same(Voice, Bar, Gap) :-
    shaped(Voice), Gap = 1..3, Bar > Gap, downbeat(Bar, Time), downbeat(Bar - Gap, Before), step(Voice, Time, Step),
    step(Voice, Before, Step).
flaw(circling, Bar) :- same(Voice, Bar, 1), same(Voice, Bar - 1, 1).
flaw(circling, Bar) :- same(Voice, Bar, 2), same(Voice, Bar - 1, 2).
flaw(circling, Bar) :- same(Voice, Bar, 3), same(Voice, Bar - 1, 3), same(Voice, Bar - 2, 3).

% Running notes get somewhere in each bar.
taste(hovering, 1, 0).
flaw(hovering, Bar) :- species(Voice, 3), same(Voice, Bar, 1), inner(Bar).

% Sharps belong to the cadence: the leading note, the note that rises to it, and the major third at the end.
taste(stray_sharp, 4, 0).
sharp(Voice, Time) :- within_line(Voice, Time, _), tone(Voice, Time, Tone), Tone > 5.
sharp(Voice, Time) :- downbeat(1, Time), may_strike(Voice, Time), tone(Voice, Time, Tone), Tone > 5.
flaw(stray_sharp, Bar) :- sharp(Voice, Time), bar(Bar, Time), not last_bar(Bar), not last_bar(Bar + 1).
flaw(stray_sharp, Bar) :- sharp(Voice, Time), bar(Bar, Time), last_bar(Bar + 1), not goes(Voice, Time, 1).
flaw(stray_sharp, Bar) :-
    sharp(Voice, Time), last_bar(Bar), bar(Bar, Time), tone(Voice, Time, Tone), not final_tone(Tone - 4).
flaw(stray_sharp, Bar) :-
    last_bar(Bar + 1), bar(Bar, Time), sharp(Voice, Time), tone(Voice, Time, Tone), not final_tone(Tone - 5),
    not quick_climb(Voice, Time).
quick_climb(Voice, Time) :-
    sharp(Voice, Time), tone(Voice, Time, 6), final_tone(3), bar(Bar, Time), bar(Bar, Later), Later > Time,
    tone(Voice, Later, 8).

% A note keeps one form through neighbouring bars, and B flat stays an exception outside the Lydian mode.
taste(wavering, 3, 0).
heard(Bar, Tone) :- tone(_, Time, Tone), bar(Bar, Time), Bar > 0, Tone = (-2..1; 5..8).
flaw(wavering, Bar) :- heard(Bar, Tone), heard(Bar, Tone + 7).
flaw(wavering, Bar) :- heard(Bar, -2), heard((Bar - 1; Bar + 1), 5).
taste(flat, 1, 1) :- not final_tone(-1).
flaw(flat, Bar) :- heard(Bar, -2).
