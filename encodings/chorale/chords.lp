% What the voices sound together. An error names two voices, so a given tune does not excuse it.

% A flaw(Rule, Time) lies in the whole chord. Only a check goes to the trouble of naming its voices.
naming :- not choosing.
error(Rule, (Upper, Lower), Time) :- naming, flaw(Rule, Time), pair(Upper, Lower), takes_part(Rule, Upper, Time), takes_part(Rule, Lower, Time).
error(Rule, (1, Bass), Time) :- choosing, flaw(Rule, Time), lowest(Bass).

% degree(Voice, Time, Degree): the note's letter, counted in steps from the final.
degree(Voice, Time, (Step \ 7 + 7) \ 7) :- step(Voice, Time, Step).
in_chord(Time, Degree) :- degree(Voice, Time, Degree), firm(Voice, Time).

% fresh_pair(Upper, Lower, Time): two firm notes, which were not both there in the cell before.
fresh_pair(Upper, Lower, Time) :- pair(Upper, Lower), firm(Upper, Time), firm(Lower, Time), not lasting(Upper, Lower, Time).
lasting(Upper, Lower, Time) :-
    pair(Upper, Lower), held(Upper, Time), held(Lower, Time), firm(Upper, Time - 1), firm(Lower, Time - 1), not on_pulse(Time).

% stacked(Time): the firm notes all lie in one pile of three thirds.
outside(Time, (Degree + (2; 4; 6)) \ 7) :- in_chord(Time, Degree).
stacked(Time) :- time(Time), Root = 0..6, not outside(Time, Root).

% second(Voice, Time): the chord has the letter above this voice's, so that this is its seventh.
second(Voice, Time) :- degree(Voice, Time, Degree), in_chord(Time, (Degree + 1) \ 7).

rule("foreign-note", "A note belongs to a triad or a seventh chord, unless it is a passing or neighbour note, a suspension or an anticipation.").
jars(Upper, Lower, Time) :- fresh_pair(Upper, Lower, Time), clash(Upper, Lower, Time), not stacked(Time), not fourth(Upper, Lower, Time).
error("foreign-note", (Upper, Lower), Time) :- jars(Upper, Lower, Time).

% A note may also agree with each of two held ones, and yet not fit the chord that they make.
error("foreign-note", (Upper, Lower), Time) :-
    fresh_pair(Upper, Lower, Time), second((Upper; Lower), Time), not stacked(Time), not jars(_, _, Time).

rule("false-octave", "A chord never holds a note together with its own sharp or flat.").
firm_tone(Time, Tone) :- tone(Voice, Time, Tone), firm(Voice, Time), any_tone((Tone - 7; Tone + 7)).
split(Time, Tone) :- firm_tone(Time, Tone), firm_tone(Time, Tone + 7).
flaw("false-octave", Time) :- split(Time, _), struck(_, Time).
takes_part("false-octave", Voice, Time) :- naming, split(Time, Tone), tone(Voice, Time, (Tone; Tone + 7)).

rule("unresolved-seventh", "The seventh of a chord stays, or falls by a step.").
seventh(Voice, Time) :- second(Voice, Time), firm(Voice, Time), stacked(Time), not unsure(Time), not unsure(Time + 1).
stranded(Voice, Time) :-
    seventh(Voice, Time), not held(Voice, Time + 1), not goes(Voice, Time, -1), not goes(Voice, Time, 0),
    not licensed("unresolved-seventh", Voice, Time).
error("unresolved-seventh", (Upper, Lower), Time) :-
    pair(Upper, Lower), stranded((Upper; Lower), Time), clash(Upper, Lower, Time), firm(Upper, Time), firm(Lower, Time),
    not fourth(Upper, Lower, Time), not tritone(Upper, Lower, Time).

% Over a bass that rises a step, as from V4/3 to I6, the seventh may rise with it.
licensed("unresolved-seventh", Voice, Time - 1) :- lowest(Bass), Voice < Bass, move(Bass, Time, 1), move(Voice, Time, 1).

% dissonant(Time): two voices make a second, a seventh or worse.
dissonant(Time) :- clash(Upper, Lower, Time), not fourth(Upper, Lower, Time), not tritone(Upper, Lower, Time).

rule("six-four", "The bass of a six-four chord stays, or moves on by a step or an octave.").
six_four(Upper, Bass, Time) :-
    lowest(Bass), on_pulse(Time), fourth(Upper, Bass, Time), bass(Bass, Time), firm(Upper, Time), firm(Bass, Time), not dissonant(Time).
smooth(Voice, Time) :- lowest(Voice), goes(Voice, Time, -1..1).
smooth(Voice, Time - 1) :- lowest(Voice), move(Voice, Time, (-7; 7)).
smooth(Voice, Time) :- lowest(Voice), outlasts(Voice, Time, 2).
smooth(Voice, Time - 1) :- smooth(Voice, Time), held(Voice, Time).
error("six-four", (Upper, Bass), Time) :- six_four(Upper, Bass, Time), not smooth(Bass, Time), not licensed("six-four", Bass, Time).

rule("missing-third", "A chord of four voices has its third.").
coloured(Time) :- pair(Upper, Lower), sounding(Upper, Time), sounding(Lower, Time), not perfect(octave, Upper, Lower, Time),
    not dominant(Upper, Lower, Time), not dominant(Lower, Upper, Time).
coloured(Time) :- time(Time), Voice = 1..4, not sounding(Voice, Time).
coloured(Time) :- dissonant(Time).
filled(Time) :- coloured(Time).
filled(Time - 1) :- filled(Time), not on_pulse(Time), time(Time - 1).
error("missing-third", (Bass - 1, Bass), Time) :- lowest(Bass), on_pulse(Time), not filled(Time), not unsure(Time + 1).

% leading(Voice, Time): the voice has the key's leading note or a sharp, as the third of a major
% chord or the root of a diminished one.
present(Time, Tone) :- tone(_, Time, Tone).
leads(Tone) :- final_tone(Final), Final != 4, Tone = Final + 5.
leads(Tone) :- any_tone(Tone), Tone > 5.
leading_tone(Time, Tone) :- leads(Tone), present(Time, Tone), present(Time, (Tone - 4; Tone - 6)), not present(Time, Tone + 1).
leading(Voice, Time) :- tone(Voice, Time, Tone), leading_tone(Time, Tone).

% Doubling counts on a pulse, and wherever a figure is written.
heard_as_chord(Time) :- on_pulse(Time).
heard_as_chord(Time) :- asked(Time, _).

rule("doubled-leading-note", "The leading note of a dominant chord is not doubled.").
error("doubled-leading-note", (Upper, Lower), Time) :-
    heard_as_chord(Time), fresh_pair(Upper, Lower, Time), perfect(octave, Upper, Lower, Time), leading(Upper, Time), not unsure(Time),
    not licensed("doubled-leading-note", Upper, Time).

rule("doubled-seventh", "The seventh of a chord is not doubled.").
error("doubled-seventh", (Upper, Lower), Time) :-
    heard_as_chord(Time), fresh_pair(Upper, Lower, Time), perfect(octave, Upper, Lower, Time), seventh(Upper, Time).

rule("unresolved-leading-note", "When the dominant goes to the tonic, a leading note in the top voice rises to the key note.").
error("unresolved-leading-note", (1, Bass), Time - 1) :-
    lowest(Bass), on_pulse(Time), leading(1, Time - 1), firm(1, Time - 1), tone(1, Time - 1, Tone), tone(Bass, Time - 1, Tone - 4),
    tone(Bass, Time, Tone - 5), leaps(1, Time), not line_ends(Time - 1), not licensed("unresolved-leading-note", 1, Time).

rule("cadence", "A line ends on a major or minor triad, and not on its fifth.").
error("cadence", (Upper, Lower), Time) :- line_ends(Time), clash(Upper, Lower, Time), not licensed("cadence", Lower, Time).
error("cadence", (Upper, Lower), Time) :- line_ends(Time), tritone(Upper, Lower, Time), not licensed("cadence", Lower, Time).

% inverted(Upper, Time): the voice has the sixth above the bass.
inverted(Upper, Time) :- lowest(Bass), line_ends(Time), bass(Bass, Time), tone(Bass, Time, Tone), tone(Upper, Time, (Tone + 3; Tone - 4)).

advice("inverted-cadence", "The last chord of a line stands on its root.").
error("inverted-cadence", (Upper, Bass), Time) :- lowest(Bass), inverted(Upper, Time), voice(3).

% Where figures or Roman numerals are written:
%   asked(Time, Tone)       the chord may have this tone
%   needed(Time, Tone)      and must have this one
%   asked_bass(Time, Tone)  a numeral puts this tone in the bass
rule("figures", "The chord is the one that the figures or the Roman numeral ask for.").
error("figures", (Voice, Bass), Time) :-
    lowest(Bass), Voice < Bass, asked(Time, _), tone(Voice, Time, Tone), not asked(Time, Tone), firm(Voice, Time).
error("figures", (1, Bass), Time) :- lowest(Bass), asked_bass(Time, Tone), sounding(Bass, Time), not tone(Bass, Time, Tone).
error("figures", (1, Bass), Time) :- lowest(Bass), voice(4), needed(Time, Tone), not heard(Time, Tone), not unsure(Time).

% heard(Time, Tone): it sounds here, or before the next pulse.
heard(Time, Tone) :- needed(_, Tone), present(Time, Tone).
heard(Time - 1, Tone) :- heard(Time, Tone), not on_pulse(Time), time(Time - 1).
