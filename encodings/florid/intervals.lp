% What two voices sound together. The distance between their tones gives the interval and its
% inversion: 0 an octave, 1 a fifth, 3 and 4 thirds, 2 and 5 seconds, 6 a tritone.
% A composer that finds the intervals in its own way states the fact intervals_chosen.

% under(Voice, Time, Step): the voice sounds lower than a step that a voice beneath it can reach.
beneath(Upper, Step) :- pair(Upper, _), Step = #max { Top : pair(Upper, Lower), reaches(Lower, Top) }.
under(Voice, Time, Step + 1) :- step(Voice, Time, Step), beneath(Voice, Top), Step < Top.
under(Voice, Time, Step + 1) :- under(Voice, Time, Step), beneath(Voice, Top), Step < Top.

% crossed(Upper, Lower, Time): the voice that is written higher sounds lower.
crossed(Upper, Lower, Time) :- pair(Upper, Lower), step(Lower, Time, Step), under(Upper, Time, Step).

% covered(Voice, Time): another voice sounds lower, or might. Of two in unison, the upper is covered.
covered(Lower, Time) :- crossed(_, Lower, Time).
covered(Upper, Time) :- pair(Upper, Lower), sounding(Lower, Time), not crossed(Upper, Lower, Time).
covered(Upper, Time) :- pair(Upper, Lower), unknown(Lower, Time).

% bass(Voice, Time): the voice has the lowest note that sounds.
bass(Voice, Time) :- sounding(Voice, Time), not covered(Voice, Time).

% on_bass(Upper, Lower, Time): one of the two has the lowest note.
on_bass(Upper, Lower, Time) :- pair(Upper, Lower), bass(Upper, Time).
on_bass(Upper, Lower, Time) :- pair(Upper, Lower), bass(Lower, Time).

% dominant(Voice, Other, Time): Voice has the fifth of Other's note, in whichever octave.
dominant(Voice, Other, Time) :- tone(Voice, Time, Tone), tone(Other, Time, Tone - 1), Voice != Other, not intervals_chosen.

% perfect(Kind, Upper, Lower, Time): an octave or a fifth, simple or compound. A unison is an octave.
perfect(octave, Upper, Lower, Time) :- pair(Upper, Lower), tone(Upper, Time, Tone), tone(Lower, Time, Tone), not intervals_chosen.
perfect(fifth, Upper, Lower, Time) :- pair(Upper, Lower), dominant(Upper, Lower, Time), not crossed(Upper, Lower, Time).
perfect(fifth, Upper, Lower, Time) :- dominant(Lower, Upper, Time), crossed(Upper, Lower, Time).

% fourth(Upper, Lower, Time) and tritone(Upper, Lower, Time): simple or compound.
fourth(Upper, Lower, Time) :- pair(Upper, Lower), dominant(Lower, Upper, Time), not crossed(Upper, Lower, Time).
fourth(Upper, Lower, Time) :- dominant(Upper, Lower, Time), crossed(Upper, Lower, Time).
tritone(Upper, Lower, Time) :- pair(Upper, Lower), tone(Upper, Time, Tone), tone(Lower, Time, (Tone - 6; Tone + 6)), not intervals_chosen.

% grates(Voice, Time, Tone): with that tone the voice makes a second, a seventh or worse.
harsh((2; 5; 7..12)).
grates(Voice, Time, Other) :- pair(_, Voice), tone(Voice, Time, Tone), any_tone(Other), harsh(|Tone - Other|), not intervals_chosen.

% clash(Upper, Lower, Time): a dissonance. Fourths and tritones are dissonant only against the bass.
% A rulebook may derive tolerated(Upper, Lower, Time) for a tritone that it accepts even there.
clash(Upper, Lower, Time) :- pair(Upper, Lower), tone(Upper, Time, Tone), grates(Lower, Time, Tone).
clash(Upper, Lower, Time) :- fourth(Upper, Lower, Time), on_bass(Upper, Lower, Time).
clash(Upper, Lower, Time) :- tritone(Upper, Lower, Time), on_bass(Upper, Lower, Time), not tolerated(Upper, Lower, Time).

% clashing(Voice, Time): the voice is one side of a dissonance.
clashing(Voice, Time) :- clash(Voice, _, Time).
clashing(Voice, Time) :- clash(_, Voice, Time).
