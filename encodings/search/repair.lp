% Repair: notes are blanks, and was(Voice, Time, Step, Tone) says what was written there.

% changed(Voice, Time): that note is gone.
changed(Voice, Time) :- was(Voice, Time, Step, Tone), not pitch(Voice, Time, Step, Tone).
changed(Voice, Time) :- was(Voice, Time, _, _), not struck(Voice, Time).

% As few notes change as can.
#minimize { 1@3, Voice, Time : changed(Voice, Time) }.
#heuristic changed(Voice, Time) : was(Voice, Time, _, _). [1, false]

% Of those repairs, the best draws least advice, adds no accidental and stays nearest.
#minimize { 2@2, Rule, Where, Time : error(Rule, Where, Time), advisory(Rule) }.
#minimize { 1@2, Voice, Time : changed(Voice, Time), tone(Voice, Time, Tone), |Tone - 2| > 3 }.
#minimize { 1@1, Voice, Time, Far : was(Voice, Time, From, _), step(Voice, Time, To), Far = (1; 2; 4), |To - From| > Far }.
