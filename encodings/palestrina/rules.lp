% What the palestrina rulebook adds to the florid rules.
% compass(Voice, Lowest, Highest) gives the steps that the voice's kind of singer can reach.

% Every voice may use these figures, and suspend on any pulse.
permits(Kind, Voice) :- voice(Voice), Kind = (passing; neighbour; cambiata; anticipation; decoration; consonant_fourth).
may_suspend(Voice, Time) :- voice(Voice), on_pulse(Time).

% A consonant fourth is reached by step over a held bass, and tied into a suspension.
figure(consonant_fourth, Voice, Time) :-
    permits(consonant_fourth, Voice), weight(Time, 2), pulse_later(Time, Later), suspension(Voice, Later), came(Voice, Time, (-1; 1)),
    struck(Voice, Time), outlasts(Voice, Time, 2), over_held_fifth(Voice, Time).
over_held_fifth(Voice, Time) :- weight(Time, 2), fourth(Voice, Lower, Time), bass(Lower, Time), held(Lower, Time).

% A voice in unison with the bass is the bass too, so a fourth above it is dissonant.
unison(Upper, Lower, Time) :- pair(Upper, Lower), Upper > 1, step(Upper, Time, Step), step(Lower, Time, Step).
on_bass(Top, Upper, Time) :- pair(Top, Upper), unison(Upper, Lower, Time), bass(Lower, Time).

rule("range", "A voice stays within the range of a soprano, an alto, a tenor or a bass.").
error("range", Voice, Time) :- struck(Voice, Time), step(Voice, Time, Step), compass(Voice, Lowest, _), Step < Lowest.
error("range", Voice, Time) :- struck(Voice, Time), step(Voice, Time, Step), compass(Voice, _, Highest), Step > Highest.

rule("false-octave", "A note never sounds together with its own sharp or flat.").
error("false-octave", (Upper, Lower), Time) :-
    pair(Upper, Lower), tone(Upper, Time, Tone), tone(Lower, Time, (Tone - 7; Tone + 7)), not lingers(Upper, Lower, Time).
