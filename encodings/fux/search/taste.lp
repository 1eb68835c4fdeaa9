% What a teacher would praise. None of it is a rule: the composer gives it up, least important first.
%
%   taste(Name, Rank, Share)  rank 5 matters most. The flaw is welcome in Share of every 12 bars.
%   flaw(Name, Bar)           the bar has that flaw
%   lead(Voice)               given: the counterpoint that the ear follows
%   bars(Count)               given: the length that the shares are reckoned on

% within(Name, Limit): the composer asks for no more flawed bars than this, and raises the limit if it must.
limit(Name, Share * Count / 12 + (0; 1; 3 + Count / 8)) :- taste(Name, _, Share), bars(Count).
{ within(Name, Limit) : limit(Name, Limit) } 1 :- taste(Name, _, _).
:- within(Name, Limit), #count { Bar : flaw(Name, Bar) } > Limit.

% All advice is heeded, and that on the cadence above all.
essential(("leading-note"; "weak-cadence")).
taste(Rule, 5, 0) :- essential(Rule).
taste(Rule, 3, 0) :- advisory(Rule), not essential(Rule).
flaw(Rule, Bar) :- error(Rule, _, Time), advisory(Rule), not allowed(Rule), bar(Bar, Time), Bar > 0.

% made(Voice): the voice has notes to choose. lowest(Voice): it is the bass of three or four.
made(Voice) :- may_strike(Voice, _).
lowest(Voice) :- outer(_, Voice), not duet.

% within_line(Voice, Time, Bar): a move INTO this free cell would not cross the seam from the exercise before.
within_line(Voice, Time, Bar) :- may_strike(Voice, Time), bar(Bar, Time), Bar > 0, not downbeat(1, Time).
