% Where Palestrina breaks a rule, and under which conditions. Each licence is reported as advice.
% licence(Id, Voice, Time): the voice may be dissonant in the cell, for that reason.

excused(Voice, Time) :- licence(_, Voice, Time).

% regular(Voice, Time): any dissonance of the voice is one of the ordinary figures.
regular(Voice, Time) :- ornament(Voice, Time).
regular(Voice, Time) :- suspended(Voice, Time).

% irregular(Voice, Time): the voice is in a dissonance that no ordinary figure accounts for.
irregular((Upper; Lower), Time) :-
    clash(Upper, Lower, Time), not lingers(Upper, Lower, Time), not regular(Upper, Time), not regular(Lower, Time).

% clashes_with(Voice, Other, Time): a dissonance that is no ordinary figure of the other voice.
clashes_with(Voice, Other, Time) :- clash(Voice, Other, Time), not regular(Other, Time).
clashes_with(Voice, Other, Time) :- clash(Other, Voice, Time), not regular(Other, Time).

% A licence is reported where it is first needed.
needed(Id, Voice, Time) :- licence(Id, Voice, Time), irregular(Voice, Time).
error(Id, Voice, Time) :- needed(Id, Voice, Time), not needed(Id, Voice, Time - 1).

% --- Suspensions ---

% stays_on(Voice, Time): the voice keeps its pitch into the cell, tied or not.
stays_on(Voice, Time) :- shift(Voice, Time, 0).

% prepared(Voice, Time): that pitch was consonant, or the other voice's dissonance, in the cell before.
prepared(Voice, Time) :- stays_on(Voice, Time), not irregular(Voice, Time - 1), not ornament(Voice, Time - 1).

% down_next(Voice, Time): the next pulse has the step below, and it is no irregular dissonance.
down_next(Voice, Time) :- sinks(Voice, Time), pulse_later(Time, Later), not irregular(Voice, Later).

% A licence that begins on a pulse lasts while the voice keeps its pitch in that pulse.
licence(Id, Voice, Time) :- lasting(Id, Voice, Time).
lasting(Id, Voice, Time) :- lasting(Id, Voice, Time - 1), stays_on(Voice, Time), not on_pulse(Time).

advice("restruck-suspension", "A suspension is sung again and not tied, for the sake of a syllable. It is still prepared, and steps down on the next pulse.").
restruck(Voice, Time) :- weight(Time, 3), struck(Voice, Time), prepared(Voice, Time), clashing(Voice, Time), down_next(Voice, Time).
lasting("restruck-suspension", Voice, Time) :- restruck(Voice, Time).

% hangs(Voice, Time): a suspension of either kind begins on this strong pulse.
hangs(Voice, Time) :- weight(Time, 3), suspension(Voice, Time).
hangs(Voice, Time) :- weight(Time, 3), move(Voice, Time, 0), clashing(Voice, Time), down_next(Voice, Time).

advice("late-resolution", "A suspension waits for the next strong beat to step down.").
waits(Voice, Time, Later) :-
    weight(Time, 3), held(Voice, Time), prepared(Voice, Time), clashing(Voice, Time), pulse_later(Time, Later),
    pulse_later(Later, Last), stays_on(Voice, Between) : Between = Time + 1..Last - 1;
    move(Voice, Last, -1).
lasting("late-resolution", Voice, (Time; Later)) :- waits(Voice, Time, Later).

advice("dissonant-resolution", "A suspension steps down on time, to a note that is dissonant itself: with a passing voice, or as the start of another suspension.").
% meets_figure(Voice, Time): each of the voice's dissonances is the other voice's figure.
meets_figure(Voice, Time) :- clashing(Voice, Time), not irregular(Voice, Time).
sinks_on(Voice, Time, Later) :- weight(Time, 3), prepared(Voice, Time), clashing(Voice, Time), sinks(Voice, Time), pulse_later(Time, Later).
lasting("dissonant-resolution", Voice, Time) :- sinks_on(Voice, Time, Later), meets_figure(Voice, Later), held(Voice, Time).
lasting("dissonant-resolution", Voice, (Time; Later)) :-
    sinks_on(Voice, Time, Later), pulse_later(Later, Last), hangs(Voice, Last).

advice("weak-suspension", "A suspension begins on a weak beat and steps down on the strong one, as in a hemiola.").
lasting("weak-suspension", Voice, Time) :-
    weight(Time, 2), held(Voice, Time), prepared(Voice, Time), clashing(Voice, Time), down_next(Voice, Time),
    pulse_later(Time, Later), weight(Later, 3).

advice("augmented-triad", "On a weak beat, a leading note that is held or reached by step makes an augmented fifth or a diminished fourth, and then rises.").
% augments(Voice, Other, Time): the two tones are as far apart as C sharp and F.
augments(Voice, Other, Time) :- sharp(Voice, Time), tone(Voice, Time, Tone), tone(Other, Time, Tone - 8).
harsher(Voice, Time) :- sharp(Voice, Time), clashes_with(Voice, Other, Time), not augments(Voice, Other, Time).
augmented(Voice, Time) :-
    weight(Time, 2), augments(Voice, _, Time), not harsher(Voice, Time), shift(Voice, Time, -1..1),
    pulse_later(Time, Later), move(Voice, Later, 1).
lasting("augmented-triad", Voice, Time) :- augmented(Voice, Time).

% A suspension may resolve to it.
lasting("dissonant-resolution", Voice, Time) :- sinks_on(Voice, Time, Later), augmented(Voice, Later), held(Voice, Time).

% --- Fourths ---

advice("free-fourth", "A fourth over the bass is reached by step or repeated on a weak beat, and prepares a suspension, although the bass is not held or the note is not tied.").
% only_fourths(Voice, Time): the voice clashes with no note but by a fourth.
sharper(Voice, Time) :- clashes_with(Voice, Other, Time), not fourth(Voice, Other, Time), not fourth(Other, Voice, Time).
only_fourths(Voice, Time) :- clashing(Voice, Time), not bass(Voice, Time), not sharper(Voice, Time).
lasting("free-fourth", Voice, Time) :-
    only_fourths(Voice, Time), not weight(Time, 3), move(Voice, Time, -1..1), pulse_of(Time, Start), pulse_later(Start, Later),
    hangs(Voice, Later), stays_on(Voice, Between) : Between = Time + 1..Later.
pulse_of(Time, Time) :- on_pulse(Time).
pulse_of(Time, Start) :- pulse_of(Time - 1, Start), time(Time), not on_pulse(Time).

advice("quick-fourth", "A consonant fourth in halved values: it is reached by step between beats, and tied into a suspension on the next.").
lasting("quick-fourth", Voice, Time) :-
    weight(Time, 1), stepped(Voice, Time), on_held_bass(Voice, Time), pulse_of(Time, Start), pulse_later(Start, Later),
    outlasts(Voice, Time, 2), suspension(Voice, Later).
stepped(Voice, Time) :- move(Voice, Time, (-1; 1)).
on_held_bass(Voice, Time) :- fourth(Voice, Lowest, Time), bass(Lowest, Time), stays_on(Lowest, Time).

advice("passing-six-four", "A fourth over a held bass is reached and left by step, with the sixth beside it.").
sixth_sounds(Time) :- bass(Lowest, Time), tone(Lowest, Time, Tone), tone(_, Time, (Tone + 3; Tone - 4)).
lasting("passing-six-four", Voice, Time) :-
    only_fourths(Voice, Time), on_held_bass(Voice, Time), sixth_sounds(Time), stepped(Voice, Time), goes(Voice, Time, (-1; 1)),
    pulse_later(Time, Later), struck(Voice, Later).

% --- Ornaments ---

advice("accented-neighbour", "A neighbour note of at most a pulse lies below its note on a weak beat, against a held note.").
licence("accented-neighbour", Voice, Time) :- figure(slow_neighbour, Voice, Time), falls(Voice, Time), not all_strike(Time).
all_strike(Time) :- time(Time), not held(_, Time).

advice("short-cambiata", "A quick note steps down to a dissonance and falls a third, as in a cambiata, but the line does not then step up.").
licence("short-cambiata", Voice, Time) :- dips(Voice, Time), goes(Voice, Time, -2), not recoils(Voice, Time).

advice("escape-note", "A quick note between beats steps down to a dissonance, and leaps back up a third or a fourth.").
licence("escape-note", Voice, Time) :- dips(Voice, Time), move(Voice, Time + 1, 2..3).

% --- Melody ---

% broad(Voice, Time): the note before the one struck here lasted a pulse or more.
broad(Voice, Time) :- on_pulse(Time), struck(Voice, Time), held(Voice, Time - 1), pulse_later(Before, Time), step(Voice, Before, Step), step(Voice, Time - 1, Step).

% leaps_on(Voice, Time, Way): the move OUT OF the note at Time is a leap that way.
leaps_on(Voice, Time - 1, Way) :- way(Voice, Time, Way), leaps(Voice, Time).
leaps_on(Voice, Time - 1, Way) :- leaps_on(Voice, Time, Way), held(Voice, Time).

advice("seventh-in-two-leaps", "Two leaps add up to a seventh, with a note of at least a pulse between them, and no third leap follows the same way.").
licensed("compound-leap", "seventh-in-two-leaps", Voice, Time) :-
    came(Voice, Time - 1, First), move(Voice, Time, Second), |First + Second| = 6, |First| > 1, |Second| > 1, |First| < 5, |Second| < 5,
    broad(Voice, Time), way(Voice, Time, Way), not leaps_on(Voice, Time, Way).

advice("step-after-octave", "After an octave, a voice holds the note for at least a pulse, and then goes on by step, as at the start of a new phrase.").
licensed("leap-not-recovered", "step-after-octave", Voice, Time) :-
    came(Voice, Time - 1, 7 * Way), Way = (-1; 1), move(Voice, Time, Way), broad(Voice, Time).

% --- How the music is written down ---

advice("unsigned-transposition", "B flat or F sharp outnumbers its natural by eight notes or more, so the music lies a fifth from its key signature, and has E flat or D sharp.").
beyond(-3, -2, 5). beyond(9, 6, -1).
prevails(Tone) :-
    beyond(Tone, Altered, Natural), tone(_, _, Tone),
    8 <= #sum { 1, Voice, Time : tone(Voice, Time, Altered), struck(Voice, Time);
               -1, Voice, Time : tone(Voice, Time, Natural), struck(Voice, Time) }.
licensed("foreign-note", "unsigned-transposition", Voice, Time) :- prevails(Tone), tone(Voice, Time, Tone), struck(Voice, Time).

advice("doubled-part", "Two of five or more staves have the same notes throughout, so they are one voice and make no parallels.").
written(Upper, Lower) :- pair(Upper, Lower), voice(5), not free(Upper, _), not free(Lower, _).
differ(Upper, Lower) :- written(Upper, Lower), step(Upper, Time, Step), not step(Lower, Time, Step).
differ(Upper, Lower) :- written(Upper, Lower), sounding(Lower, Time), not sounding(Upper, Time).
one_line(Upper, Lower) :- written(Upper, Lower), not differ(Upper, Lower).
error("doubled-part", (Upper, Lower), Time) :-
    one_line(Upper, Lower), Time = #min { First : struck(Upper, First) }, time(Time).

% licensed(Rule, Id, Voice, Time): what that rule forbids is permitted here by this licence.
error(Id, Voice, Time) :- licensed(_, Id, Voice, Time).
