% The dissonances that each species allows, of those that florid/ describes, and two more.

% Second species has passing notes. Third adds neighbour notes and the cambiata, and fifth has all.
permits(passing, Voice) :- voice(Voice), not cantus(Voice).
permits((neighbour; cambiata), Voice) :- species(Voice, (3; 5)).
permits((anticipation; decoration), Voice) :- species(Voice, 5).

% A quarter note may turn on the weak pulse too, but a half note may not.
figure(neighbour, Voice, Time) :- figure(slow_neighbour, Voice, Time), quick(Voice, Time).

% Any counterpoint may be suspended over the bar line. Whether it may be tied is a matter of rhythm.
may_suspend(Voice, Time) :- voice(Voice), not cantus(Voice), weight(Time, 3).

% One whose ornament runs into a blank, or into the end of a recording, may yet resolve.
suspension(Voice, Time) :-
    tied_clash(Voice, Time), unknown(Voice, Later), Later > Time, permits(decoration, Voice),
    not on_pulse(Between) : Between = Time + 1..Later - 1.

% Where the bass stays on its note, a fourth above it may be reached by step and serve to prepare a suspension.
permits(pedal_fourth, Voice) :- species(Voice, 4..5), voice(3).
figure(pedal_fourth, Upper, Time) :-
    permits(pedal_fourth, Upper), weight(Time, 2), move(Upper, Time, (-1; 1)), fourth(Upper, Lower, Time),
    bass(Lower, Time),
    bar(Bar, Time), keeps(Lower, Bar + 1), downbeat(Bar + 1, Next), suspension(Upper, Next),
    held(Upper, Between) : Between = Time + 1..Next;
    not clash(Upper, Other, Time) : pair(Upper, Other), Other != Lower;
    not clash(Other, Upper, Time) : pair(Other, Upper).
settles(Voice, Time - 1) :- figure(pedal_fourth, Voice, Time), move(Voice, Time, -1).

advice("pedal-fourth", "A fourth above the bass prepares a suspension only as a licence, while the bass stays on its note.").
error("pedal-fourth", Voice, Time) :- figure(pedal_fourth, Voice, Time).

% mixed: several voices divide the bar. One may then pass against the note on which another resolves.
mixed :- species(Upper, 2..5), species(Lower, 2..5), pair(Upper, Lower).
disturbed(Voice, Time) :- mixed, clash(Voice, Other, Time), not ornament(Other, Time).
disturbed(Voice, Time) :- mixed, clash(Other, Voice, Time), not ornament(Other, Time).
settles(Voice, Time - 1) :- mixed, move(Voice, Time, -1), weight(Time, 2), not disturbed(Voice, Time).
