% Composing: no rule may be broken, unless the user allows it or it is only advice.
% error(Rule, Where, Position): the rule is broken there. Where is a voice or a pair of voices.
:- error(Rule, _, _), not allowed(Rule), not advice(Rule, _).
