% The rhythm of a line in fourth or fifth species.

% plastic(Voice, Time): the composer chooses whether a note begins here.
plastic(Voice, Time) :- may_strike(Voice, Time), not begins(Voice, Time).

% tied(Voice, Bar): the voice is held INTO the bar.
tied(Voice, Bar) :- plastic(Voice, Time), downbeat(Bar, Time), held(Voice, Time).

% Ties are there for the sake of suspensions, and at the cadence the final is suspended over the leading note.
taste(idle_tie, 1, 5).
flaw(idle_tie, Bar) :- species(Voice, 4), made(Voice), inner(Bar), downbeat(Bar, Time), not suspension(Voice, Time).
taste(few_suspensions, 3, 0).
flaw(few_suspensions, 1..2) :-
    species(Voice, 4..5), made(Voice), inner(7), #count { Time : suspension(Voice, Time) } < 2.
flaw(few_suspensions, 1) :- species(Voice, 4), made(Voice), inner(7), #count { Time : suspension(Voice, Time) } < 3.
taste(plain_cadence, 3, 0).
flaw(plain_cadence, Bar) :-
    species(Voice, 4..5), plastic(Voice, Time), last_bar(Bar + 1), Bar > 1, downbeat(Bar, Time),
    not suspension(Voice, Time).
flaw(plain_cadence, Bar) :-
    species(Voice, 4..5), plastic(Voice, Time), last_bar(Bar + 1), Bar > 1, downbeat(Bar, Time),
    downbeat(Bar + 1, Last),
    descends(Last), not ascends(Voice, Last).
flaw(plain_cadence, Bar) :-
    plastic(Voice, Time), last_bar(Bar + 1), downbeat(Bar, Time), suspension(Voice, Time), pulse_later(Time, Later),
    pulse_later(Later, Third),
    bar(Bar, Third), struck(Voice, Third).

% A suspension reaches its resolution on the next pulse, and no ornament takes it upwards first.
taste(loose_resolution, 3, 0).
flaw(loose_resolution, Bar) :-
    plastic(Voice, Time), downbeat(Bar, Time), suspension(Voice, Time), not sinks(Voice, Time).
flaw(loose_resolution, Bar) :-
    plastic(Voice, Time), downbeat(Bar, Time), suspension(Voice, Time), rises(Voice, Time + 1).

% The rest holds the line to rhythms that can be sung.
taste(awkward_rhythm, 4, 0).

% Each weak pulse has a note of its own.
flaw(awkward_rhythm, Bar) :-
    plastic(Voice, Time), weight(Time, 2), bar(Bar, Time), held(Voice, Time), not last_bar(Bar), not broad(Voice, Time).

% broad(Voice, Time): triple time has a longer note here, at the start of a florid bar or as the leading note.
broad(Voice, Time) :-
    species(Voice, 5), downbeat(Bar, Start), pulse_later(Start, Time), pulse_later(Time, Third), bar(Bar, Third),
    not tied(Voice, Bar), held(Voice, Between) : Between = Start + 1..Third - 1.
broad(Voice, Third) :-
    plastic(Voice, Third), last_bar(Bar + 1), downbeat(Bar, Start), pulse_later(Start, Time), pulse_later(Time, Third),
    bar(Bar, Third), struck(Voice, Time), held(Voice, Between) : Between = Time + 1..Third.

% Only a note of a whole pulse is tied over.
flaw(awkward_rhythm, Bar) :- tied(Voice, Bar), downbeat(Bar, Time), struck(Voice, Time - 1), not on_pulse(Time - 1).

% Two quick notes on the downbeat lead to a long one only if a tie comes before or after them.
flaw(awkward_rhythm, Bar) :-
    plastic(Voice, Time), downbeat(Bar, Time), struck(Voice, Time), struck(Voice, Time + 1), weight(Time + 1, 1),
    downbeat(Bar + 1, Next), held(Voice, Next - 1), not tied(Voice, Bar + 1).

% No wide leap lands on an eighth.
flaw(awkward_rhythm, Bar) :- wide(Voice, Time), weight(Time + 1, 0), struck(Voice, Time + 1), bar(Bar, Time).

% The leading note is a whole pulse long.
flaw(awkward_rhythm, Bar) :-
    species(Voice, 5), last_bar(Bar + 1), downbeat(Bar + 1, Time), plastic(Voice, Time - 1), struck(Voice, Time - 1),
    not on_pulse(Time - 1).

% differs(Voice, Bar): the bar's rhythm is not that of the bar before.
twin(Voice, Bar, Time, Time - Start + Before) :-
    plastic(Voice, Time), bar(Bar, Time), downbeat(Bar, Start), downbeat(Bar - 1, Before), Bar > 1.
differs(Voice, Bar) :- twin(Voice, Bar, Time, Twin), struck(Voice, Time), not struck(Voice, Twin).
differs(Voice, Bar) :- twin(Voice, Bar, Time, Twin), not struck(Voice, Time), struck(Voice, Twin).

% Fifth species changes its rhythm from bar to bar, and has running notes, ties, and now and then a pair of eighths.
taste(same_rhythm, 2, 1).
flaw(same_rhythm, Bar) :- species(Voice, 5), twin(Voice, Bar, _, _), inner(Bar), not differs(Voice, Bar).
taste(eighths, 3, 2).
flaw(eighths, Bar) :- plastic(Voice, Time), weight(Time, 0), struck(Voice, Time), bar(Bar, Time).
taste(eighths_again, 3, 0).
flaw(eighths_again, Bar) :- flaw(eighths, Bar), flaw(eighths, Bar - 1).
taste(plodding, 3, 3).
running(Voice, Bar) :- plastic(Voice, Time), weight(Time, 1), struck(Voice, Time), bar(Bar, Time).
flaw(plodding, Bar) :- species(Voice, 5), made(Voice), inner(Bar), not running(Voice, Bar).
taste(untied, 2, 6).
flaw(untied, Bar) :- species(Voice, 5), made(Voice), inner(Bar), not tied(Voice, Bar).
taste(all_tied, 2, 7).
flaw(all_tied, Bar) :- species(Voice, 5), tied(Voice, Bar).
