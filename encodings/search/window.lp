% The bars that an improviser keeps warm. One grounding serves every key.

% barred(Voice, Step): the key or the plan keeps the voice off this step.
{ barred(Voice, Step) } :- may_sing(Voice, Step, _).
:- barred(Voice, Step), step(Voice, Time, Step), struck(Voice, Time), fresh(Time).
