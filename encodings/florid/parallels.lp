% Perfect intervals in succession. Each error lies at the second of the two.
% A rulebook may derive one_line(Upper, Lower) for two staves that have the same part.

% similar and contrary(Upper, Lower, Time): how both voices move INTO Time.
similar(Upper, Lower, Time) :- pair(Upper, Lower), rises(Upper, Time), rises(Lower, Time).
similar(Upper, Lower, Time) :- pair(Upper, Lower), falls(Upper, Time), falls(Lower, Time).
contrary(Upper, Lower, Time) :- pair(Upper, Lower), rises(Upper, Time), falls(Lower, Time).
contrary(Upper, Lower, Time) :- pair(Upper, Lower), falls(Upper, Time), rises(Lower, Time).

% again(Kind, Upper, Lower, Time): the cell before had the same kind of perfect interval.
again(Kind, Upper, Lower, Time) :- perfect(Kind, Upper, Lower, Time - 1), perfect(Kind, Upper, Lower, Time).

rule("parallel-fifths", "Two voices never move from one fifth to another in the same direction.").
error("parallel-fifths", (Upper, Lower), Time) :- again(fifth, Upper, Lower, Time), similar(Upper, Lower, Time).

rule("parallel-octaves", "Two voices never move from one octave or unison to another in the same direction.").
error("parallel-octaves", (Upper, Lower), Time) :- again(octave, Upper, Lower, Time), similar(Upper, Lower, Time), not one_line(Upper, Lower).

advice("contrary-parallels", "Two fifths or two octaves in a row are better avoided in contrary motion too.").
error("contrary-parallels", (Upper, Lower), Time) :- again(_, Upper, Lower, Time), contrary(Upper, Lower, Time).
