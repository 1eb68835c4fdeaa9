% Freedoms that Bach takes. Given music may use them, and the solver's own does not.

% Any voice may have an appoggiatura or an escape note.
ornate(Voice) :- voice(Voice).

% A bass may be held under changing chords.
ornament(Bass, Time) :- lowest(Bass), on_pulse(Time), held(Bass, Time), outlasts(Bass, Time, 2).

% A suspension may reach its resolution by way of one short note.
ornament(Voice, Time) :- prepared(Voice, Time), step(Voice, Time, Step), detours(Voice, Time, Step - 1).
detours(Voice, Time - 1, Step) :- light(Voice, Time), followed_by(Voice, Time, Step).
detours(Voice, Time - 1, Step) :- held(Voice, Time), detours(Voice, Time, Step).

% So may a seventh. It may also come back after a neighbour note, or be handed to another voice.
licensed("unresolved-seventh", Voice, Time - 1) :- step(Voice, Time - 1, Step), light(Voice, Time), followed_by(Voice, Time, Step - 1).
licensed("unresolved-seventh", Voice, Time - 1) :- step(Voice, Time - 1, Step), quick(Voice, Time), followed_by(Voice, Time, Step).
followed_by(Voice, Time - 1, Step) :- struck(Voice, Time), step(Voice, Time, Step).
followed_by(Voice, Time - 1, Step) :- held(Voice, Time), followed_by(Voice, Time, Step).
licensed("unresolved-seventh", Voice, Time - 1) :-
    tone(Voice, Time - 1, Tone), tone(Other, Time, Tone), Other != Voice, goes(Other, Time, -1), dissonant(Time).

% A quick seventh may also go on to another note of its chord.
licensed("unresolved-seventh", Voice, Time - 1) :- quick(Voice, Time - 1), not on_pulse(Time), move(Voice, Time, -2).

% Fifths and octaves may lie between two lines.
licensed(("parallel-fifths"; "parallel-octaves"), Voice, Time + 1) :- voice(Voice), line_ends(Time).

advice("parallels-between-lines", "Fifths and octaves are better avoided from one line to the next too.").
error("parallels-between-lines", (Upper, Lower), Time) :- consecutive(_, Upper, Lower, Time), along(Upper, Lower, Time), line_ends(Time - 1).

% Fifths may come of an anticipation.
licensed("parallel-fifths", Voice, Time) :- anticipation(Voice, Time), move(Voice, Time, -1), Voice = 1.

% The bass may take a step in another octave, and turn back.
licensed("awkward-leap", Bass, Time) :- lowest(Bass), move(Bass, Time, 6), goes(Bass, Time, -1).
licensed("awkward-leap", Bass, Time) :- lowest(Bass), move(Bass, Time, -6), goes(Bass, Time, 1).

advice("wide-leap", "A seventh in the bass is hard to sing, even if it turns back.").
error("wide-leap", Bass, Time) :- licensed("awkward-leap", Bass, Time).

% A gap may open for half a pulse, or on the first chord of a line.
licensed("spacing", Upper, Time) :- quick(Upper + 1, Time), rises(Upper + 1, Time + 1).
licensed("spacing", Upper, Time + 1) :- voice(Upper), line_ends(Time).

% The tune may dip under an alto that stays where it is.
licensed("crossing", 2, Time) :- falls(1, Time), shift(2, Time, 0).

% A leading note may be doubled by a short note on the way somewhere else.
licensed("doubled-leading-note", Upper, Time) :- perfect(octave, Upper, Lower, Time), quick((Upper; Lower), Time).

% So may two voices that meet on it by contrary steps, if the bass does not go on to the key note.
licensed("doubled-leading-note", Upper, Time) :-
    perfect(octave, Upper, Lower, Time), move(Upper, Time, -1), move(Lower, Time, 1), tone(Upper, Time, Tone),
    not goes(Upper, Time, 1), lowest(Bass), pulse_later(Time, Later), not tone(Bass, Later, Tone - 5).

% The bass may contradict an upper voice with the leading note of a chord that has a tritone.
licensed("false-relation", Bass, Time) :- lowest(Bass), relation(Time, Tone, Tone - 7), tone(Bass, Time, Tone), tritone(_, Bass, Time).

% Under the tune's last note, the other voices may run on into the next line.
licensed("cadence", Voice, Time) :- voice(Voice), line_ends(Time), held(1, Time), quick(_, Time), not piece_ends(Time).

% A line may pause on a dominant seventh in first inversion.
licensed("cadence", Voice, Time) :- voice(Voice), line_ends(Time), lowest(Bass), leading(Bass, Time), not piece_ends(Time).
