% What two voices sound together. The distance between their tones gives the interval and its
% inversion: 0 an octave, 1 a fifth, 3 and 4 thirds, 2 and 5 seconds, 6 a tritone.

% A search that finds an interval in its own way states chosen_interval(Upper, Lower, Time).
plain_pair(Upper, Lower, Time) :- pair(Upper, Lower), time(Time), not chosen_interval(Upper, Lower, Time).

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
dominant(Upper, Lower, Time) :- plain_pair(Upper, Lower, Time), tone(Upper, Time, Tone), tone(Lower, Time, Tone - 1).
dominant(Lower, Upper, Time) :- plain_pair(Upper, Lower, Time), tone(Upper, Time, Tone), tone(Lower, Time, Tone + 1).

% perfect(Kind, Upper, Lower, Time): an octave or a fifth, simple or compound. A unison is an octave.
perfect(octave, Upper, Lower, Time) :- plain_pair(Upper, Lower, Time), tone(Upper, Time, Tone), tone(Lower, Time, Tone).
perfect(fifth, Upper, Lower, Time) :- pair(Upper, Lower), dominant(Upper, Lower, Time), not crossed(Upper, Lower, Time).
perfect(fifth, Upper, Lower, Time) :- dominant(Lower, Upper, Time), crossed(Upper, Lower, Time).

% fourth(Upper, Lower, Time) and tritone(Upper, Lower, Time): simple or compound.
fourth(Upper, Lower, Time) :- pair(Upper, Lower), dominant(Lower, Upper, Time), not crossed(Upper, Lower, Time).
fourth(Upper, Lower, Time) :- dominant(Upper, Lower, Time), crossed(Upper, Lower, Time).
tritone(Upper, Lower, Time) :- plain_pair(Upper, Lower, Time), tone(Upper, Time, Tone), tone(Lower, Time, (Tone - 6; Tone + 6)).

% harsh(Distance): two tones so far apart make a second, a seventh or worse.
harsh(2). harsh(5).
harsh(High - Low) :- any_tone(High), any_tone(Low), High - Low > 6.

% clash(Upper, Lower, Time): a dissonance. Fourths and tritones are dissonant only against the bass.
% A rulebook may derive tolerated(Upper, Lower, Time) for a tritone that it accepts even there.
clash(Upper, Lower, Time) :- plain_pair(Upper, Lower, Time), tone(Upper, Time, High), tone(Lower, Time, Low), harsh(|High - Low|).
clash(Upper, Lower, Time) :- fourth(Upper, Lower, Time), on_bass(Upper, Lower, Time).
clash(Upper, Lower, Time) :- tritone(Upper, Lower, Time), on_bass(Upper, Lower, Time), not tolerated(Upper, Lower, Time).

% clashing(Voice, Time): the voice is one side of a dissonance.
clashing(Voice, Time) :- clash(Voice, _, Time).
clashing(Voice, Time) :- clash(_, Voice, Time).
