% A truth that the solver would take minutes to find for itself: a melody has no more different
% notes than positions. It shows at once when too few are left to fill a wide compass.

% sung_by(Time, Note): the melody has had this note at Time or before. again(Time): it had before.
sung_by(Time, Note) :- note(1, Time, Note), Time >= 1.
sung_by(Time+1, Note) :- sung_by(Time, Note), present(Time+1).
again(Time) :- note(1, Time, Note), sung_by(Time-1, Note).

:- #sum { 1, different, Note : sings(1, Note); 1, again, Time : again(Time);
          -1, position, Time : present(Time), Time >= 1 } > 0.
