% What an exercise adds to the choices of search/notes.lp.
%
% Given as facts:
%   in_whole_notes(Voice)      the voice strikes each bar anew
%   may_wait(Voice, Time)      a cell of a blank in the first pulse of the exercise
%   ficta(Voice, Step, Tone)   a note that is on offer only in the bars of ficta_in(Bar)
%   cantus_tone(Bar, Tone)     the cantus is given on this downbeat
%   may_end(Bar)               the exercise may end with this bar
%   may_take(Voice, Kind)      the voice may be in this species

{ last_bar(Bar) : may_end(Bar) } = 1 :- may_end(_).
{ species(Voice, Kind) : may_take(Voice, Kind) } = 1 :- may_take(Voice, _).

offers(Voice, Time, Step, Tone) :- may_strike(Voice, Time), ficta(Voice, Step, Tone), bar(Bar, Time), ficta_in(Bar).

% A downbeat that cannot be a suspension is not usually offered a second or a seventh to the cantus.
untied(Voice) :- in_whole_notes(Voice).
untied(Voice) :- species(Voice, 3), not may_take(Voice, _).
withheld(Voice, Time, Tone) :-
    untied(Voice), downbeat(Bar, Time), cantus_tone(Bar, Given), any_tone(Tone), harsh(|Tone - Given|), not wide_choice.

% silent(Voice, Time): after the end, or before a syncopated entry.
rests_ruled.
silent(Voice, Time) :- may_strike(Voice, Time), bar(Bar, Time), reached(Bar - 1).
silent(Voice, Time) :- may_wait(Voice, Time), may_strike(Voice, Time), species(Voice, (2; 4; 5)), not last_bar(1).
:- silent(Voice, Time), sounding(Voice, Time).

% A voice rests only there, and where there is no exercise before.
may_rest(Voice, Time) :- silent(Voice, Time).
may_rest(Voice, Time) :- may_strike(Voice, Time), bar(0, Time).

% First species strikes each bar anew.
begins(Voice, Time) :- may_strike(Voice, Time), in_whole_notes(Voice).
:- may_strike(Voice, Time), species(Voice, 1), downbeat(_, Time), held(Voice, Time).

% A line whose rhythm is free ends on a whole bar.
:- may_hold(Voice, Time), last_bar(Bar), bar(Bar, Time), not closing(Time), struck(Voice, Time).
:- may_strike(Voice, Time), closing(Time), not struck(Voice, Time).

% firm(Rule): advice that is law among the usual notes, since that costs the solver less than a preference.
firm(("sixth-leap"; "leap-not-recovered"; "compound-leap"; "misplaced-eighths"; "false-relation"; "diminished-triad";
    "pedal-fourth"; "species-licence")) :- not wide_choice.
:- firm(Rule), error(Rule, _, Time), judged(Time), not allowed(Rule).

label(suspension, Voice, Time, 0) :- suspension(Voice, Time).
