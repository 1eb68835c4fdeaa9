% How the voices go together, beyond the parallels and dissonances of florid/.

rule("contrary-parallels", "Two fifths or two octaves in a row are wrong in contrary motion too.").

% hidden(Upper, Lower, Time): both voices move the same way INTO a perfect interval, from another kind.
hidden(Upper, Lower, Time) :-
    outer(Upper, Lower), similar(Upper, Lower, Time), perfect(Kind, Upper, Lower, Time),
    not again(Kind, Upper, Lower, Time).

rule("direct-perfect", "Two voices alone reach a fifth or an octave only by contrary or oblique motion.").
error("direct-perfect", (Upper, Lower), Time) :- hidden(Upper, Lower, Time), duet.

advice("hidden-perfect", "When the outer voices move the same way into a fifth or an octave, the upper one should step.").
error("hidden-perfect", (Upper, Lower), Time) :- hidden(Upper, Lower, Time), leaps(Upper, Time), not duet.

% strides(Voice, Bar): the voice leaps a fourth or more after the downbeat, which makes the ear forget it.
strides(Voice, Bar) :- move(Voice, Time, Size), |Size| > 2, bar(Bar, Time), not downbeat(Bar, Time).

% keeps(Voice, Bar): the downbeat has the same tone as the downbeat before.
keeps(Voice, Bar) :- downbeat(Bar - 1, Before), downbeat(Bar, Time), tone(Voice, Before, Tone), tone(Voice, Time, Tone).

% beaten(Upper, Lower, Time): the same perfect interval is struck on two downbeats, with only small moves between.
beaten(Upper, Lower, Time) :-
    downbeat(Bar, Before), downbeat(Bar + 1, Time), Time > Before + 1,
    perfect(Kind, Upper, Lower, Before), perfect(Kind, Upper, Lower, Time), not again(Kind, Upper, Lower, Time),
    struck(Upper, Time), struck(Lower, Time), not keeps(Lower, Bar + 1), not strides(Upper, Bar),
    not strides(Lower, Bar).

% exposed: two voices in second species, where nothing else covers such intervals.
exposed :- duet, species(_, 2).

rule("downbeat-parallels", "In two voices, one half note that steps or leaps a third does not hide fifths or octaves on successive downbeats.").
error("downbeat-parallels", (Upper, Lower), Time) :- beaten(Upper, Lower, Time), exposed.

advice("accented-parallels", "Fifths or octaves on successive downbeats can still be heard through the notes between them.").
error("accented-parallels", (Upper, Lower), Time) :- beaten(Upper, Lower, Time), not exposed.

% diminished(Upper, Lower, Time): the two have the tritone of a diminished triad, whose third another voice sings.
diminished(Upper, Lower, Time) :-
    pair(Upper, Lower), voice(3), tone(Lower, Time, Root), tone(Upper, Time, Root - 6), tone(_, Time, Root - 3).

% That triad may stand on its root where the bass is a leading note, and rises by step.
tolerated(Upper, Lower, Time) :- diminished(Upper, Lower, Time), bass(Lower, Time), goes(Lower, Time, 1).

advice("diminished-triad", "A diminished triad sounds better with its third in the bass.").
error("diminished-triad", (Upper, Lower), Time) :- tolerated(Upper, Lower, Time), on_pulse(Time), struck(Lower, Time).

advice("voice-crossing", "The voices are easier to follow when each keeps its place above or below the others.").
error("voice-crossing", (Upper, Lower), Time) :- crossed(Upper, Lower, Time), not crossed(Upper, Lower, Time - 1).

% unison(Upper, Time): the voice has the same note as the next one down.
unison(Upper, Time) :- downbeat(_, Time), step(Upper, Time, Step), step(Upper + 1, Time, Step).

advice("unison", "Two voices alone strike a unison on the downbeat only in the first and last bars.").
error("unison", (1, 2), Time) :- duet, unison(1, Time), struck(1, Time), struck(2, Time), bar(Bar, Time), inner(Bar).

advice("false-relation", "A note should not be followed at once by its sharp or flat in another voice.").
error("false-relation", (Upper, Lower), Time) :-
    pair(Upper, Lower), downbeat(Bar, Time), Bar > 1, tone(Upper, Time - 1, Tone),
    tone(Lower, Time, (Tone - 7; Tone + 7)).
error("false-relation", (Upper, Lower), Time) :-
    pair(Upper, Lower), downbeat(Bar, Time), Bar > 1, tone(Lower, Time - 1, Tone),
    tone(Upper, Time, (Tone - 7; Tone + 7)).

advice("seventh-to-octave", "A suspension in the lower of two voices should not resolve from a seventh to the octave.").
error("seventh-to-octave", (1, 2), Time) :-
    duet, suspension(2, Time), pulse_later(Time, Later), perfect(octave, 1, 2, Later).
