% Explaining why nothing fits: each rule is switched on by assuming that it is not waived.
{ waived(Rule) } :- error(Rule, _, _, _), not advisory(Rule).
{ waived(Rule) } :- error(Rule, _, _), not advisory(Rule).
allowed(Rule) :- waived(Rule).
