% Rules for two voices together.

% pair(Upper, Lower): any two voices. Neighbours are Upper and Upper+1.
pair(Upper, Lower) :- voice(Upper), voice(Lower), Upper < Lower.

% interval(Upper, Lower, Time, Size): the upper note minus the lower, in semitones, modulo 12.
% Like move/3, it is chosen and then tied to the two degrees.
{ interval(Upper, Lower, Time, (High-Low+12)\12) } :-
    pair(Upper, Lower), may_have(Upper, Time, High), may_have(Lower, Time, Low).
:- interval(Upper, Lower, Time, _), not sounds(Lower, Time).
:- pair(Upper, Lower), degree(Upper, Time, High), degree(Lower, Time, Low),
   not interval(Upper, Lower, Time, (High-Low+12)\12).
:- interval(Upper, Lower, Time, Size), degree(Lower, Time, Low), not degree(Upper, Time, (Low+Size)\12).
:- interval(Upper, Lower, Time, Size), degree(Upper, Time, High), not degree(Lower, Time, (High-Size+12)\12).
may_have(Voice, Time, (Note+119)\12) :- candidate(Voice, Time, Note).

% unison(Upper, Lower, Time): both have the very same note.
unison(Upper, Lower, Time) :- pair(Upper, Lower), note(Upper, Time, Note), note(Lower, Time, Note).

consonant(0;3;4;7;8;9).
consonant(5) :- voice(3).
rule("dissonance", "Voices sound unisons, thirds, fifths, sixths and octaves; with three or more voices, fourths too.").
error("dissonance", (Upper, Lower), Time, Time) :- interval(Upper, Lower, Time, Size), not consonant(Size).

rule("minor-clash", "The raised seventh does not sound with the minor third or the minor sixth.").
error("minor-clash", (Upper, Lower), Time, Time) :-
    pair(Upper, Lower), degree(Upper, Time, 11), degree(Lower, Time, (3;8)).
error("minor-clash", (Upper, Lower), Time, Time) :-
    pair(Upper, Lower), degree(Lower, Time, 11), degree(Upper, Time, (3;8)).

rule("doubled-seventh", "Two voices are never both on the mode's seventh.").
error("doubled-seventh", (Upper, Lower), Time, Time) :-
    pair(Upper, Lower), in_mode(Seventh), Seventh >= 10,
    degree(Upper, Time, Seventh), degree(Lower, Time, Seventh).

rule("successive-fifths", "Two voices do not sound a fifth twice running.").
error("successive-fifths", (Upper, Lower), Time, Time+1) :-
    interval(Upper, Lower, Time, 7), interval(Upper, Lower, Time+1, 7).

rule("successive-octaves", "Two voices do not sound an octave twice running.").
error("successive-octaves", (Upper, Lower), Time, Time+1) :-
    interval(Upper, Lower, Time, 0), not unison(Upper, Lower, Time),
    interval(Upper, Lower, Time+1, 0), not unison(Upper, Lower, Time+1).

rule("leaps-to-octave", "Two voices do not both leap to an octave or a unison.").
error("leaps-to-octave", (Upper, Lower), Time, Time+1) :-
    interval(Upper, Lower, Time+1, 0), leap(Upper, Time), leap(Lower, Time).

rule("parallel-leaps", "Two voices do not make the same leap together.").
error("parallel-leaps", (Upper, Lower), Time, Time+1) :-
    pair(Upper, Lower), move(Upper, Time, Move), leap_size(Move), move(Lower, Time, Move).

rule("similar-leap", "When a voice leaps, its neighbours stay or go the other way.").
error("similar-leap", (Upper, Upper+1), Time, Time+1) :-
    goes(Upper, Time, Way), goes(Upper+1, Time, Way), leap((Upper;Upper+1), Time).

rule("spacing", "Neighbouring voices are a major tenth apart at most.").
error("spacing", (Upper, Upper+1), Time, Time) :-
    note(Upper, Time, High), note(Upper+1, Time, Low), High-Low > 16.

rule("crossing", "A voice does not go below the voice under it.").
error("crossing", (Upper, Upper+1), Time, Time) :-
    note(Upper, Time, High), note(Upper+1, Time, Low), High < Low.

% met(Upper, Time): the voice has had a unison with the one under it, at Time or before.
met(Upper, Time) :- unison(Upper, Upper+1, Time), Time >= 1.
met(Upper, Time+1) :- met(Upper, Time), present(Time+1).
rule("second-unison", "Neighbouring voices share a note once in a phrase at most.").
error("second-unison", (Upper, Upper+1), Time, Time) :- unison(Upper, Upper+1, Time), met(Upper, Time-1).

rule("same-interval", "Neighbouring voices do not keep one interval for four notes.").
error("same-interval", (Upper, Upper+1), Time, Time+3) :-
    interval(Upper, Upper+1, Time, Size), interval(Upper, Upper+1, Time+1, Size),
    interval(Upper, Upper+1, Time+2, Size), interval(Upper, Upper+1, Time+3, Size).
