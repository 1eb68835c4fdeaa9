% Explaining why nothing fits: each rule is switched on by assuming that it is not waived.
{ waived(Rule) } :- error(Rule, _, _, _).
{ waived(Rule) } :- error(Rule, _, _).
allowed(Rule) :- waived(Rule).

% wanted(Voice, Time, Note): a given note, which is assumed in the same way.
candidate(Voice, Time, Note) :- wanted(Voice, Time, Note).
