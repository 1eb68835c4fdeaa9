% Taste in rhythm. It orders the solver's guesses, and forbids nothing.

% rhythm_coin(Time, Figure): tossed first, by the seed. It says whether the figure is wanted here.
{ rhythm_coin(Time, Figure) } :- open(_, Time), Time >= 1, plain(Figure).
#heuristic rhythm_coin(Time, Figure) : open(_, Time), plain(Figure). [30000, level]

% Triplets are welcome in a quarter of the phrases, and twice-divided beats in half. In 6/8, 9/8
% and 12/8 the beats are short, and are divided only where a bar needs the notes.
compound :- beats(Count), Count > 3, Count\3 = 0.
{ phrase_coin(1..3) }.
#heuristic phrase_coin(1..3). [30000, level]
welcome(Figure) :- shape_division(Figure, _, 1, 3), phrase_coin(1), phrase_coin(2), not compound.
welcome(Figure) :- shape_division(Figure, _, 2, 2), phrase_coin(3), not compound.

% plain(Figure): it has no triplet, unless it is a simple one.
ornate(Figure) :- shape_division(Figure, _, 2, 3).
ornate(Figure) :- shape_division(Figure, _, 1, 3), shape_division(Figure, _, 2, _).
plain(Figure) :- shape(Figure, _, _), not ornate(Figure).

% rare(Figure): it is kept out unless it is welcome.
rare(Figure) :- shape_division(Figure, _, _, _), compound.
rare(Figure) :- shape_division(Figure, _, 1, 3).
rare(Figure) :- shape_division(Figure, _, 2, _).

% First keep out what is ornate or unwelcome, then follow the coins from the first note on.
#heuristic figure(Time, Figure) : open(_, Time), ornate(Figure). [29900, false]
#heuristic figure(Time, Figure) : open(_, Time), plain(Figure), rare(Figure), not welcome(Figure). [29800@1, false]
#heuristic figure(Time, Figure) : rhythm_coin(Time, Figure). [29000 - Time/2, true]
