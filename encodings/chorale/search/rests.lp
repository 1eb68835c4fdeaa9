% Advice that only the search is given. A taste forgets a line at its rest, so without this it would
% write what no ear forgets.

advice("parallels-across-rest", "A rest between two fifths or two octaves does not hide them.").
advisory("parallels-across-rest").

% paused(Kind, Upper, Lower, Time): the two had that perfect interval, and one has rested since.
resting(Voice, Time) :- voice(Voice), time(Time), not free(Voice, Time), not written(Voice, Time, _, _), not live.
paused(Kind, Upper, Lower, Time) :- perfect(Kind, Upper, Lower, Time - 1), resting((Upper; Lower), Time).
paused(Kind, Upper, Lower, Time) :- paused(Kind, Upper, Lower, Time - 1), resting((Upper; Lower), Time).
error("parallels-across-rest", (Upper, Lower), Time) :- paused(Kind, Upper, Lower, Time - 1), perfect(Kind, Upper, Lower, Time).
