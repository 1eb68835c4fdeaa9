% What Palestrina seldom does. Checking reports it as advice, and composing avoids it.

% over(Voice, Time): a voice that is written higher sounds too. outer: the top voice and the bass.
over(Lower, Time) :- pair(Upper, Lower), sounding(Upper, Time).
outer(Upper, Lower, Time) :- pair(Upper, Lower), sounding(Upper, Time), not over(Upper, Time), bass(Lower, Time).

% full(Time): at least three voices sound.
full(Time) :- time(Time), 3 { sounding(Voice, Time) : voice(Voice) }.

advice("hidden-parallels", "The outer voices reach a fifth or an octave in similar motion only if the upper one steps, and never in a duo.").
hidden(Upper, Lower, Time) :- perfect(Kind, Upper, Lower, Time), similar(Upper, Lower, Time), not again(Kind, Upper, Lower, Time).
error("hidden-parallels", (Upper, Lower), Time) :- hidden(Upper, Lower, Time), outer(Upper, Lower, Time), leaps(Upper, Time).
error("hidden-parallels", (Upper, Lower), Time) :- hidden(Upper, Lower, Time), not full(Time).

advice("accented-parallels", "A quick note between two fifths or two octaves on successive pulses does not hide them.").
% travels(Voice, Time): the pulse at Time has another note than the pulse before.
stays(Voice, Later) :- pulse_later(Time, Later), tone(Voice, Time, Tone), tone(Voice, Later, Tone).
travels(Voice, Time) :- on_pulse(Time), struck(Voice, Time), not stays(Voice, Time).
error("accented-parallels", (Upper, Lower), Later) :-
    pulse_later(Time, Later), perfect(Kind, Upper, Lower, Time), perfect(Kind, Upper, Lower, Later),
    travels(Lower, Later), not again(Kind, Upper, Lower, Later).

advice("leap-after-leap", "After a fourth or a fifth, a voice does not leap on in the same direction.").
error("leap-after-leap", Voice, Time) :- came(Voice, Time - 1, 3..4), rises(Voice, Time), leaps(Voice, Time).
error("leap-after-leap", Voice, Time) :- came(Voice, Time - 1, -4..-3), falls(Voice, Time), leaps(Voice, Time).

advice("accented-leap", "A voice does not leap up from a quick note on the pulse.").
error("accented-leap", Voice, Time) :- struck(Voice, Time - 1), on_pulse(Time - 1), not on_pulse(Time), rises(Voice, Time), leaps(Voice, Time).

advice("tritone-outline", "A line that has moved through a tritone goes on, and does not turn back there.").
% sweeps(Voice, Time, Way, Tone): the voice has moved only up (1) or down (-1) since it turned on Tone.
way(Voice, Time, 1) :- rises(Voice, Time).
way(Voice, Time, -1) :- falls(Voice, Time).
heading(Voice, Time, Way) :- way(Voice, Time, Way).
heading(Voice, Time, Way) :- heading(Voice, Time - 1, Way), shift(Voice, Time, 0).
tritone_from(1, (-2; -1)). tritone_from(-1, (4; 5)).
sweeps(Voice, Time, Way, Tone) :-
    way(Voice, Time, Way), tone(Voice, Time - 1, Tone), tritone_from(Way, Tone), not heading(Voice, Time - 1, Way).
sweeps(Voice, Time, Way, Tone) :- sweeps(Voice, Time - 1, Way, Tone), heading(Voice, Time, Way).
error("tritone-outline", Voice, Time) :-
    sweeps(Voice, Time - 1, Way, Tone), tone(Voice, Time - 1, Tone + 6 * Way), way(Voice, Time, -Way).

advice("doubled-leading-note", "A sharpened note is not doubled.").
sharp(Voice, Time) :- tone(Voice, Time, 6..9).
error("doubled-leading-note", (Upper, Lower), Time) :- perfect(octave, Upper, Lower, Time), sharp(Upper, Time), not again(octave, Upper, Lower, Time).
