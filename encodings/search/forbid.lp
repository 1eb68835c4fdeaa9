% Composing under users' rules: none may be broken, unless it is allowed or only advice.
:- error(Rule, _, _), not allowed(Rule), not advisory(Rule).
