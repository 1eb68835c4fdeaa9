% What the solver may choose.
%   free(Voice, Time)              the cell is the solver's
%   may_sing(Voice, Step, Tone)    the notes that it chooses from
%   may_strike(Voice, Time)        a free note may begin here
%   judged(Time)                   the rules apply; earlier cells only show what went before

% A free cell has one pitch, or a rest.
{ pitch(Voice, Time, Step, Tone) : may_sing(Voice, Step, Tone) } 1 :- free(Voice, Time).

% A note begins only where the voice sounds.
{ struck(Voice, Time) } :- may_strike(Voice, Time).
:- struck(Voice, Time), not sounding(Voice, Time).

% A note that is not struck is the one from the cell before.
:- held(Voice, Time), free(Voice, Time), pitch(Voice, Time, Step, Tone), not pitch(Voice, Time - 1, Step, Tone).
:- held(Voice, Time), free(Voice, Time), pitch(Voice, Time - 1, Step, Tone), not pitch(Voice, Time, Step, Tone).
:- held(Voice, Time), not sounding(Voice, Time - 1).

% A voice rests only from a cell where it could strike.
:- free(Voice, Time), not may_strike(Voice, Time), sounding(Voice, Time - 1), not sounding(Voice, Time).

% broken(Rule, Where, Time): an error that counts.
broken(Rule, Where, Time) :- error(Rule, Where, Time), judged(Time), not allowed(Rule), not advice(Rule, _).
