% Composing: the choices that fill the blanks of an exercise.
%
% Given as facts:
%   open(Voice, Time)          a note may begin here, or the one before be held
%   strikes(Voice, Time)       an open cell that cannot hold on the note before
%   steady(Voice, Time)        the cell only carries on the one before
%   may_wait(Voice, Time)      an open cell in the first pulse of the exercise
%   scale(Voice, Step, Tone)   a note that is on offer in every open cell
%   ficta(Voice, Step, Tone)   one that is on offer only in the bars of ficta_in(Bar)
%   may_end(Bar)               the exercise may end with this bar
%   may_take(Voice, Kind)      the voice may be in this species
%   trimmed                    only the usual moves are on offer

{ last_bar(Bar) : may_end(Bar) } = 1 :- may_end(_).
{ species(Voice, Kind) : may_take(Voice, Kind) } = 1 :- may_take(Voice, _).

% silent(Voice, Time): after the end, before a syncopated entry, or where there is no exercise before.
silent(Voice, Time) :- open(Voice, Time), bar(Bar, Time), reached(Bar - 1).
silent(Voice, Time) :- may_wait(Voice, Time), species(Voice, (2; 4; 5)), not last_bar(1).
{ silent(Voice, Time) } :- open(Voice, Time), bar(0, Time).

% Each open cell that is not silent has one pitch.
offers(Voice, Time, Step, Tone) :- open(Voice, Time), scale(Voice, Step, Tone).
offers(Voice, Time, Step, Tone) :- open(Voice, Time), ficta(Voice, Step, Tone), bar(Bar, Time), ficta_in(Bar).
{ pitch(Voice, Time, Step, Tone) : offers(Voice, Time, Step, Tone) } = 1 :- open(Voice, Time), not silent(Voice, Time).
pitch(Voice, Time, Step, Tone) :- steady(Voice, Time), pitch(Voice, Time - 1, Step, Tone).

% It is struck, or else it is the pitch of the cell before.
struck(Voice, Time) :- strikes(Voice, Time), not silent(Voice, Time).
{ struck(Voice, Time) } :- open(Voice, Time), not strikes(Voice, Time), not silent(Voice, Time).
:- open(Voice, Time), not struck(Voice, Time), pitch(Voice, Time, Step, Tone), not pitch(Voice, Time - 1, Step, Tone).

% First species strikes each bar anew.
:- open(Voice, Time), species(Voice, 1), downbeat(_, Time), held(Voice, Time).

% A line whose rhythm is free ends on a whole bar.
:- open(Voice, Time), not strikes(Voice, Time), last_bar(Bar), bar(Bar, Time), not closing(Time), struck(Voice, Time).
:- open(Voice, Time), closing(Time), not struck(Voice, Time).

% florid/motion.lp would derive each shift from a pair of steps, which costs the solver a variable for
% every pair. Choosing the shift and tying it to the steps means the same, and costs none.
unused(-99..99).
% chosen(Voice, Time): the move INTO the cell has a blank on one side of it.
chosen(Voice, Time) :- open(Voice, Time), time(Time - 1).
chosen(Voice, Time + 1) :- open(Voice, Time), time(Time + 1), not steady(Voice, Time + 1).
chosen(Voice, Time + 1) :- steady(Voice, Time), time(Time + 1), not steady(Voice, Time + 1).
shift(Voice, Time, To - From) :-
    step(Voice, Time - 1, From), step(Voice, Time, To), not chosen(Voice, Time), not steady(Voice, Time).
{ shift(Voice, Time, Size) : size(Size) } = 1 :- chosen(Voice, Time), sounding(Voice, Time - 1), sounding(Voice, Time).
:- chosen(Voice, Time), shift(Voice, Time, Size), step(Voice, Time - 1, From), not step(Voice, Time, From + Size).
:- chosen(Voice, Time), shift(Voice, Time, Size), step(Voice, Time, To), not step(Voice, Time - 1, To - Size).
:- chosen(Voice, Time), step(Voice, Time - 1, From), step(Voice, Time, To), not shift(Voice, Time, To - From).

% size(Size): the moves on offer. The usual ones leave out what is forbidden or ill-advised anyway.
size((-7; -4..5; 7)) :- trimmed.
size(-21..21) :- not trimmed.

% firm(Rule): advice that the usual draft takes as law, since that costs the solver less than a wish.
firm(("sixth-leap"; "leap-not-recovered"; "compound-leap"; "misplaced-eighths"; "false-relation"; "diminished-triad";
    "pedal-fourth"; "species-licence")) :- trimmed.
:- firm(Rule), error(Rule, _, _), not allowed(Rule).

% barred(Voice, Step): in live play, the key puts this step beyond the voice's range.
{ barred(Voice, Step) } :- scale(Voice, Step, _), may_end(_).
:- barred(Voice, Step), open(Voice, Time), step(Voice, Time, Step), not bar(0, Time).

% florid/ only advises against these, and shared/forbid.lp would let them through.
:- error("contrary-parallels", _, _), not allowed("contrary-parallels").

#show.
#show note(Voice, Time, Step, Tone) : pitch(Voice, Time, Step, Tone), struck(Voice, Time), open(Voice, Time).
#show suspension/2.
