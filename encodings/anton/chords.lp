% Chords, for three or four voices in major and minor. A chord is named by its root's degree:
% 0 is the tonic, 5 the subdominant and 7 the dominant.

% triad(Root, Third, Fifth): the degrees of a chord.
triad(Root, Root+4, (Root+7)\12) :- mode(major), Root = (0;5;7).
triad(Root, Root+3, (Root+7)\12) :- mode(minor), Root = (0;5;7).

% heard(Time, Degree): some voice has this degree.
heard(Time, Degree) :- degree(_, Time, Degree).

% chord(Time, Root): the voices have the triad's three degrees and no other.
chord(Time, Root) :-
    triad(Root, Third, Fifth), heard(Time, Root), heard(Time, Third), heard(Time, Fifth),
    not heard(Time, Other) : Other = 0..11, Other != Root, Other != Third, Other != Fifth.

% root_position(Time, Root), second_inversion(Time, Root): the last voice has the root, or the fifth.
root_position(Time, Root) :- chord(Time, Root), voices(Bass), degree(Bass, Time, Root).
second_inversion(Time, Root) :-
    chord(Time, Root), triad(Root, _, Fifth), voices(Bass), degree(Bass, Time, Fifth).

% inversion(Time, Root, Kind): the last voice has the root (0), the third (1) or the fifth (2).
inversion(Time, Root, 0) :- root_position(Time, Root).
inversion(Time, Root, 1) :- chord(Time, Root), triad(Root, Third, _), voices(Bass), degree(Bass, Time, Third).
inversion(Time, Root, 2) :- second_inversion(Time, Root).

rule("doubled-third", "Only one voice has a chord's third.").
error("doubled-third", (Upper, Lower), Time, Time) :-
    chord(Time, Root), triad(Root, Third, _), pair(Upper, Lower),
    degree(Upper, Time, Third), degree(Lower, Time, Third).

% resolves(Root, Next): the second inversion of one chord may go to the root position of the other.
resolves(5, 0). resolves(0, 7). resolves(7, (0;5;7)).
rule("six-four", "A chord in second inversion goes to one in root position: the subdominant to the tonic, the tonic to the dominant.").
error("six-four", Bass, Time, Time+1) :-
    second_inversion(Time, Root), voices(Bass), present(Time+1),
    not root_position(Time+1, Next) : resolves(Root, Next).

rule("final-chord", "In major and minor, three or four voices end on the tonic chord.").
error("final-chord", Bass, Time, Time) :- last(Time), voices(Bass), not chord(Time, 0).

rule("final-chord-position", "In major and minor, three or four voices end on a chord in root position.").
error("final-chord-position", Bass, Time, Time) :- last(Time), voices(Bass), not root_position(Time, _).
