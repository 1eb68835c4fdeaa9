% How each voice moves, and how the voices lie and move against each other.
%   compass(Voice, Lowest, Highest)  the steps that the voice's kind of singer can reach

rule("range", "A voice stays within the range of a soprano, an alto, a tenor or a bass.").
error("range", Voice, Time) :- struck(Voice, Time), step(Voice, Time, Step), compass(Voice, Lowest, _), Step < Lowest.
error("range", Voice, Time) :- struck(Voice, Time), step(Voice, Time, Step), compass(Voice, _, Highest), Step > Highest.

rule("awkward-leap", "Within a line, a voice does not leap a seventh, or more than an octave.").
error("awkward-leap", Voice, Time) :-
    move(Voice, Time, Size), |Size| > 5, |Size| != 7, not line_ends(Time - 1), not licensed("awkward-leap", Voice, Time).

% sharper and flatter(Voice, Time): the move INTO the cell is an augmented or diminished interval.
remote(From, To) :- any_tone(From), any_tone(To), To - From >= 6, To - From != 7.
sharper(Voice, Time) :- tone(Voice, Time - 1, From), remote(From, To), tone(Voice, Time, To), struck(Voice, Time).
flatter(Voice, Time) :- tone(Voice, Time - 1, From), remote(To, From), tone(Voice, Time, To), struck(Voice, Time).

rule("augmented-interval", "Within a line, a voice does not move by an augmented second, fourth or fifth.").
augmented(Voice, Time) :- sharper(Voice, Time), rises(Voice, Time).
augmented(Voice, Time) :- flatter(Voice, Time), falls(Voice, Time).
error("augmented-interval", Voice, Time) :- augmented(Voice, Time), not line_ends(Time - 1), not licensed("augmented-interval", Voice, Time).

% apart(Upper, Time, Steps): the voice lies more than so many steps above the next one.
at_most(Voice, Time, Step) :- step(Voice, Time, Step), on_pulse(Time), Voice > 1, voice(Voice + 1).
at_most(Voice, Time, Step + 1) :- at_most(Voice, Time, Step), reaches(Voice - 1, Top), Step + 8 < Top.
apart(Voice - 1, Time, Steps) :- step(Voice - 1, Time, Step), at_most(Voice, Time, Step - Steps - 1), Steps = (7; 9).

rule("spacing", "Neighbouring upper voices are never more than a tenth apart.").
error("spacing", (Upper, Upper + 1), Time) :- apart(Upper, Time, 9), not licensed("spacing", Upper, Time).

advice("wide-spacing", "Neighbouring upper voices are best kept within an octave.").
error("wide-spacing", (Upper, Upper + 1), Time) :- apart(Upper, Time, 7), struck((Upper; Upper + 1), Time).

crossing(Upper, Lower, Time) :- crossed(Upper, Lower, Time), struck((Upper; Lower), Time).

rule("crossing", "No voice goes above the tune.").
error("crossing", (1, Lower), Time) :- crossing(1, Lower, Time), not licensed("crossing", Lower, Time).

advice("voice-order", "The voices are best kept in their order throughout.").
error("voice-order", (Upper, Lower), Time) :- crossing(Upper, Lower, Time).

% along(Upper, Lower, Time): both voices move the same way INTO Time.
along(Upper, Lower, Time) :- pair(Upper, Lower), heads(Upper, Time, Way), heads(Lower, Time, Way).
heads(Voice, Time, 1) :- rises(Voice, Time).
heads(Voice, Time, -1) :- falls(Voice, Time).
heads(Voice, Time, Way) :- inflects(Voice, Time, Way), shift(Voice, Time, 0).
inflects(Voice, Time, Way) :- tone(Voice, Time - 1, Tone), Way = (-1; 1), tone(Voice, Time, Tone + 7 * Way).
moves(Voice, Time) :- heads(Voice, Time, _).

% consecutive(Kind, Upper, Lower, Time): both voices move, from one such perfect interval to another.
consecutive(Kind, Upper, Lower, Time) :-
    perfect(Kind, Upper, Lower, Time - 1), perfect(Kind, Upper, Lower, Time), moves(Upper, Time), moves(Lower, Time).

rule("parallel-fifths", "Two voices never move from one fifth to another in the same direction.").
error("parallel-fifths", (Upper, Lower), Time) :-
    consecutive(fifth, Upper, Lower, Time), along(Upper, Lower, Time), not licensed("parallel-fifths", Upper, Time).

rule("parallel-octaves", "Two voices never move from one octave or unison to another in the same direction.").
error("parallel-octaves", (Upper, Lower), Time) :-
    consecutive(octave, Upper, Lower, Time), along(Upper, Lower, Time), not licensed("parallel-octaves", Upper, Time).

advice("contrary-parallels", "Two fifths or two octaves in a row are better avoided in contrary motion too.").
error("contrary-parallels", (Upper, Lower), Time) :- consecutive(_, Upper, Lower, Time), not along(Upper, Lower, Time).

advice("hidden-parallels", "The outer voices reach a fifth or an octave in the same direction only if the tune moves by step.").
error("hidden-parallels", (1, Bass), Time) :-
    lowest(Bass), on_pulse(Time), perfect(_, 1, Bass, Time), along(1, Bass, Time), leaps(1, Time), not line_ends(Time - 1).

rule("false-relation", "A note is not followed at once by its own sharp or flat in another voice.").
% It is no fault where the voice that had the note is the one to alter it.
relation(Time, Tone, Other) :-
    firm_tone(Time, Tone), Other = (Tone - 7; Tone + 7), firm_tone(Time - 1, Other), not present(Time - 1, Tone),
    not inflects(_, Time, _), not line_ends(Time - 1), not unsure(Time), not unsure(Time - 1).
flaw("false-relation", Time) :- relation(Time, _, _), lowest(Bass), not licensed("false-relation", Bass, Time).
takes_part("false-relation", Voice, Time) :- naming, relation(Time, Tone, _), tone(Voice, Time, Tone).
takes_part("false-relation", Voice, Time) :- naming, relation(Time, _, Other), tone(Voice, Time - 1, Other).
