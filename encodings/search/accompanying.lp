% A window in which one voice is a live player's. Its cells are chosen like any others: the search
% asks for what has been played, and for what is likely to follow.
%   player(Voice)

choir(Voice) :- voice(Voice), not player(Voice).

% A fault that the player has a part in is not simply forbidden, for it may not be avoidable.
given(Player) :- player(Player).
with_player(((Player, Voice); (Voice, Player)), Voice) :- player(Player), choir(Voice).
given(Pair) :- with_player(Pair, _).
fault(Where, Time) :- error(Rule, Where, Time), judged(Time), given(Where), not allowed(Rule), not advisory(Rule).

% heeds(Voice, Time): the voice breaks no rule with the player in the cell.
{ heeds(Voice, Time) } :- choir(Voice), judged(Time).
:- heeds(Voice, Time), with_player(Pair, Voice), fault(Pair, Time).

% faultless: every voice heeds the player throughout.
{ faultless }.
:- faultless, choir(Voice), judged(Time), not heeds(Voice, Time).

% tidy(Time): the player's own line breaks no rule in the cell.
{ tidy(Time) } :- fresh(Time).
:- tidy(Time), player(Player), fault(Player, Time).

% The choir must be right without the player too, so its own lowest voice counts as a bass.
above_choir(Lower, Time) :- crossed(Upper, Lower, Time), choir(Upper).
above_choir(Upper, Time) :- pair(Upper, Lower), choir(Lower), sounding(Lower, Time), not crossed(Upper, Lower, Time).
on_bass(Upper, Lower, Time) :-
    pair(Upper, Lower), choir(Upper), choir(Lower), Voice = (Upper; Lower), sounding(Voice, Time), not above_choir(Voice, Time).

% calm(Time): nothing is dissonant in the cell, so no voice owes a resolution.
tense(Time) :- clash(_, _, Time), fresh(Time).
calm(Time) :- fresh(Time), not tense(Time).

% plain(Time): no voice of the choir strikes a dissonance.
daring(Time) :- choir(Voice), struck(Voice, Time), clashing(Voice, Time), fresh(Time).
plain(Time) :- fresh(Time), not daring(Time).

% plays(Time, Step, Tone): the player strikes that note.
plays(Time, Step, Tone) :- player(Player), pitch(Player, Time, Step, Tone), struck(Player, Time), fresh(Time).

label(tense, Voice, Time, 0) :- clashing(Voice, Time), fresh(Time).
label(entangled, 0, Time, 0) :- clash(Upper, Lower, Time), choir(Upper), choir(Lower), judged(Time), on_pulse(Time).
label(unheeded, Voice, Time, 0) :- with_player(Pair, Voice), fault(Pair, Time).
