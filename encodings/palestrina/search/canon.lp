% Strict canon. canon(Name, Leader, Follower, Delay, Interval) offers one: the follower sings what
% the leader sang Delay cells earlier, Interval steps higher.

% follows(Name, Time): the canon holds in this cell of the follower.
{ follows(Name, Time) } :- canon(Name, _, _, Delay, _), fresh(Time), fresh(Time - Delay).

% The follower has the leader's steps and rests.
:- follows(Name, Time), canon(Name, Leader, Follower, Delay, Interval),
    step(Leader, Time - Delay, Step), not step(Follower, Time, Step + Interval).
:- follows(Name, Time), canon(Name, Leader, Follower, Delay, Interval),
    step(Follower, Time, Step), not step(Leader, Time - Delay, Step - Interval).

% It has the leader's rhythm.
:- follows(Name, Time), canon(Name, Leader, Follower, Delay, _), struck(Leader, Time - Delay), not struck(Follower, Time).
:- follows(Name, Time), canon(Name, Leader, Follower, Delay, _), struck(Follower, Time), not struck(Leader, Time - Delay).
