% Checking: reports errors, and forbids none.

% broken(Rule, Where, First, Last): an error to report. One that lies wholly in the context was
% judged with the phrase before. A user's rule may give just one position.
broken(Rule, Where, First, Last) :- error(Rule, Where, First, Last), Last >= 1, not allowed(Rule).
broken(Rule, Where, Time, Time) :- error(Rule, Where, Time), not allowed(Rule).

% somewhere(Rule): in a fragment this can be certain while the place depends on the blanks.
somewhere(Rule) :- broken(Rule, _, _, _).

#show broken/4. #show somewhere/1. #show skipped/1. #show opens_on/2.
