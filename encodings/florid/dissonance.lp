% Every dissonance needs an excuse. The rulebook supplies
%   permits(Kind, Voice)      the voice may clash in a figure of that kind
%   may_suspend(Voice, Time)  the voice may have a suspension on that pulse

% ornament(Voice, Time): the note struck at Time may clash.
ornament(Voice, Time) :- figure(Kind, Voice, Time), permits(Kind, Voice).

% excused(Voice, Time): the voice accounts for any dissonance that it has in the cell.
excused(Voice, Time) :- ornament(Voice, Time).
excused(Voice, Time) :- suspended(Voice, Time).

% lingers(Upper, Lower, Time): both voices hold on to a dissonance that has been judged already.
lingers(Upper, Lower, Time) :- clash(Upper, Lower, Time - 1), held(Upper, Time), held(Lower, Time), not weight(Time, 3).

% bare(Upper, Lower, Time): a dissonance that neither voice accounts for.
bare(Upper, Lower, Time) :-
    clash(Upper, Lower, Time), not lingers(Upper, Lower, Time), not excused(Upper, Time), not excused(Lower, Time).

% tied_over(Upper, Lower, Time): one of the two is held into a strong pulse, as a suspension would be.
tied_over(Upper, Lower, Time) :- pair(Upper, Lower), weight(Time, 3), held(Upper, Time), may_suspend(Upper, Time).
tied_over(Upper, Lower, Time) :- pair(Upper, Lower), weight(Time, 3), held(Lower, Time), may_suspend(Lower, Time).

rule("unresolved-suspension", "A note that is held into a dissonance steps down to a consonance before the next strong beat.").
error("unresolved-suspension", (Upper, Lower), Time) :- bare(Upper, Lower, Time), tied_over(Upper, Lower, Time).

rule("unprepared-dissonance", "A dissonance on a strong beat must be a suspension, held over from a consonance.").
error("unprepared-dissonance", (Upper, Lower), Time) :- bare(Upper, Lower, Time), weight(Time, 3), not tied_over(Upper, Lower, Time).

rule("stray-dissonance", "A dissonance off the strong beat must be short, and pass by step or belong to a permitted figure.").
error("stray-dissonance", (Upper, Lower), Time) :- bare(Upper, Lower, Time), not weight(Time, 3).
