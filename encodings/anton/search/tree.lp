% Chooses the partition tree, as a row of figures. A figure is the subtree of one beat, or one
% note that fills a group of beats. The program is given:
%   beats(Count): in a bar.
%   shape(Figure, Notes, Beats): how many notes the figure has, and how many beats it lasts.
%   shape_division(Figure, Index, Level, Ways): a division above its note number Index, from 0.

% on_beat(Time, Beat): a figure starts with this note, on this beat of its bar, from 0.
on_beat(1, 0).
on_beat(Time+Notes, (Beat+Beats)\Count) :-
    on_beat(Time, Beat), figure(Time, Figure), shape(Figure, Notes, Beats), beats(Count), Beat\Beats = 0.
starts(Time) :- on_beat(Time, _).

% figure(Time, Figure): this figure starts with the note at Time.
{ figure(Time, Figure) : shape(Figure, _, _) } = 1 :- starts(Time), present(Time).

% A long note fills a group of the time signature, so it starts where the group starts.
:- figure(Time, Figure), shape(Figure, _, Beats), on_beat(Time, Beat), Beat\Beats != 0.

% The last figure ends with the last note, at a bar line.
:- last(Time), not on_beat(Time+1, 0).

division(Time+Index, Level, Ways) :-
    figure(Time, Figure), shape_division(Figure, Index, Level, Ways), present(Time+Index).

% downbeat(Time): the note starts a bar. bar(Number): the phrase has this bar.
downbeat(Time) :- on_beat(Time, 0), present(Time).
{ bar(Time) } :- present(Time), Time >= 1.
:- #sum { 1, Time : downbeat(Time); -1, Number : bar(Number) } != 0.

#show Time*512 + Figure : figure(Time, Figure).
