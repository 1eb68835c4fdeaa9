% The notes that the solver chooses, on the grid of florid/grid.lp.
%
% Given as facts:
%   free(Voice, Time)             the cell lies in a blank
%   loose(Voice, Time)            and that blank's rhythm is free
%   may_strike(Voice, Time)       a note may begin in the cell
%   begins(Voice, Time)           a blank begins here, so the note before it is not held on
%   may_sing(Voice, Step, Tone)   a note that is on offer
%   fresh(Time)                   the cell is still to be composed
%   judged(Time)                  the rules apply; earlier cells only show what went before
%   given(Voice)                  a fault that lies in this voice alone is the user's
%   wide_choice                   every legal note is on offer, and not only the usual ones

% A voice may rest wherever its rhythm is free, unless the rulebook says where.
may_rest(Voice, Time) :- loose(Voice, Time), not rests_ruled.

% Where a note may begin, the cell has one pitch, or a rest if it may. To ground less, a rulebook may
% derive withheld(Voice, Time, Tone) from facts.
offers(Voice, Time, Step, Tone) :- may_strike(Voice, Time), may_sing(Voice, Step, Tone), not withheld(Voice, Time, Tone).
{ pitch(Voice, Time, Step, Tone) : offers(Voice, Time, Step, Tone) } 1 :- may_strike(Voice, Time).
:- may_strike(Voice, Time), not may_rest(Voice, Time), not sounding(Voice, Time).

% steady(Voice, Time): the cell only carries on the one before.
steady(Voice, Time) :- free(Voice, Time), not may_strike(Voice, Time).
pitch(Voice, Time, Step, Tone) :- steady(Voice, Time), pitch(Voice, Time - 1, Step, Tone).

% A note is struck where a blank begins, and later where the solver likes.
struck(Voice, Time) :- begins(Voice, Time), not may_rest(Voice, Time).
struck(Voice, Time) :- begins(Voice, Time), may_rest(Voice, Time), sounding(Voice, Time).
{ struck(Voice, Time) } :- may_strike(Voice, Time), not begins(Voice, Time).
:- struck(Voice, Time), may_strike(Voice, Time), not sounding(Voice, Time).

% A note that is not struck is the one from the cell before.
may_hold(Voice, Time) :- may_strike(Voice, Time), not begins(Voice, Time).
:- may_hold(Voice, Time), held(Voice, Time), pitch(Voice, Time - 1, Step, Tone), not pitch(Voice, Time, Step, Tone).
:- may_hold(Voice, Time), held(Voice, Time), not sounding(Voice, Time - 1).

% No rule is broken, unless it is allowed or only advice.
:- error(Rule, Where, Time), judged(Time), not allowed(Rule), not advisory(Rule), not given(Where).

% An answer shows where notes and rests begin, and any label(Kind, Voice, Time, Value) that the rulebook derives.
#show.
#show sung(Voice, Time) : struck(Voice, Time), may_strike(Voice, Time).
#show breaks(Voice, Time) : may_strike(Voice, Time), sounding(Voice, Time - 1), not sounding(Voice, Time).
#show label/4.
