% Plain music, which no taste has to choose. It is added to proving.lp, and changes only the order
% of the search: the first answer that is found is the plainest.

% plainly: the search is for plain music, and not merely for some way on.
{ plainly }.

% option(Number): one solve answers several questions. The search ties each to one of these.
{ option(1..64) } 1 :- plainly.
#heuristic option(Number) : Number = 1..64, plainly. [3000 - Number, true]

% first(Time): the cell to be decided is this one, or the next.
first(Time) :- fresh(Time), not fresh(Time - 1).

% recalls(Time): the player's earlier cell is as it was played. The search ties that to this.
{ recalls(Time) } :- judged(Time), first(First), Time <= First, plainly.
#heuristic recalls(Time) : judged(Time), first(First), Time <= First, plainly. [2800 + Time, true]

% Above all, no rule is broken with the player. Of the faults that remain, the oldest are borne first.
#heuristic faultless : plainly. [2700, true]
#heuristic heeds(Voice, Time) : choir(Voice), judged(Time), first(First), Time <= First + 1, plainly. [2600 + Time, true]

% sings(Voice, Time): the search wants the voice to sound in the cell, if the rules let it.
{ sings(Voice, Time) } :- choir(Voice), fresh(Time), plainly.

% rank(Time, Level): all that is wanted of a cell comes before anything that is wanted of the next.
rank(Time, 2400 - 100 * (Time - First)) :- fresh(Time), first(First).

% The choir strikes no dissonance, and keeps singing. On a pulse all is consonant.
#heuristic plain(Time) : rank(Time, Level), plainly. [Level + 90, true]
#heuristic sounding(Voice, Time) : rank(Time, Level), sings(Voice, Time). [Level + 80@1, true]
#heuristic calm(Time) : rank(Time, Level), on_pulse(Time), plainly. [Level + 70, true]

% wants_final(Time): the search wants the choir's lowest voice on the final, as a piece begins or ends.
{ wants_final(Time) } :- fresh(Time), plainly.
lowest_of_choir(Voice) :- Voice = #max { Other : choir(Other) }.
#heuristic tone(Voice, Time, Final) : rank(Time, Level), wants_final(Time), final_tone(Final), lowest_of_choir(Voice). [Level + 68, true]

% A voice takes no sharp or flat, and no wide leap.
alters(Voice, Time) :- choir(Voice), fresh(Time), struck(Voice, Time), tone(Voice, Time, Tone), |Tone - 2| > 3.
#heuristic alters(Voice, Time) : rank(Time, Level), sings(Voice, Time). [Level + 65, false]
#heuristic shift(Voice, Time, Size) : rank(Time, Level), sings(Voice, Time), size(Size), |Size| > 3. [Level + 55 + |Size|, false]

% Between pulses it holds its note, unless that would break a rule with the player.
#heuristic struck(Voice, Time) : rank(Time, Level), sings(Voice, Time), not on_pulse(Time). [Level + 50@1, false]

% Beside a player, the voices keep their order, and the chord is more than fifths and octaves.
imperfect(Time) :-
    fresh(Time), on_pulse(Time), pair(Upper, Lower), sounding(Upper, Time), sounding(Lower, Time),
    not perfect(octave, Upper, Lower, Time), not dominant(Upper, Lower, Time), not dominant(Lower, Upper, Time).
with_company(Time) :- player(Player), sounding(Player, Time), fresh(Time), plainly.
#heuristic crossed(Upper, Lower, Time) : rank(Time, Level), pair(Upper, Lower), with_company(Time), sings((Upper; Lower), Time). [Level + 45, false]
#heuristic imperfect(Time) : rank(Time, Level), with_company(Time), sings(_, Time). [Level + 44, true]

% Otherwise a voice holds its note, or moves as little as it can.
#heuristic struck(Voice, Time) : rank(Time, Level), sings(Voice, Time), on_pulse(Time). [Level + 40@1, false]
#heuristic shift(Voice, Time, Size) : rank(Time, Level), sings(Voice, Time), size(Size), 0 < |Size|, |Size| < 4. [Level + 35 + |Size|, false]

% One that enters does so near the middle of its range.
middle(Voice, (Lowest + Highest) / 2) :-
    choir(Voice), Lowest = #min { Step : may_sing(Voice, Step, _) }, Highest = #max { Step : may_sing(Voice, Step, _) }.
#heuristic step(Voice, Time, Step) : rank(Time, Level), sings(Voice, Time), may_sing(Voice, Step, _), middle(Voice, Middle). [Level + 30 - |Step - Middle|, true]
