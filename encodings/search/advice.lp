% Composing follows a rulebook's advice. The search asks each voice to do so in each block of cells,
% and gives that up where the rules or given notes leave no other way.

{ advised(Voice, Time / 6) } :- free(Voice, Time), fresh(Time).

% heedful(Voice, Time): the voice follows advice in this cell.
heedful(Voice, Time) :- free(Voice, Time), fresh(Time), advised(Voice, Time / 6).

% Advice on two voices falls to the lower one, unless that is given.
:- heedful(Voice, Time), error(Rule, Voice, Time), advisory(Rule), not allowed(Rule).
:- heedful(Lower, Time), error(Rule, (_, Lower), Time), advisory(Rule), not allowed(Rule).
:- heedful(Upper, Time), error(Rule, (Upper, Lower), Time), not free(Lower, Time), advisory(Rule), not allowed(Rule).
