% What is legal, and yet next to unknown in Bach's chorales. Taste would seldom choose it, but could
% be driven to it by earlier choices, so the solver looks out for it. The search asks for manners in
% each block of cells, and gives that up where the rules or given notes leave no other way.

{ mannerly(Time / 4) } :- fresh(Time).
polite(Time) :- fresh(Time), mannerly(Time / 4).
polite(Voice, Time) :- polite(Time), free(Voice, Time).

% A whole tune is set in one solve, and taste may want to come back to any of its pulses.
{ marker(64 + Number) } :- Number = 1..Pulses - 24, Pulses = #count { Time : on_pulse(Time) }.

% in_bass(Time, Tone): the search asks for this at the opening and at each cadence.
in_bass(Time, Tone) :- tone(Voice, Time, Tone), not voice(Voice + 1), fresh(Time).

% --- Consecutives, which are given up last ---

{ careful(Time / 4) } :- fresh(Time).
wary(Upper, Lower, Time) :- pair(Upper, Lower), free((Upper; Lower), Time), fresh(Time), careful(Time / 4).

% There are none in contrary motion, and none across a rest.
:- wary(Upper, Lower, Time), consecutive(_, Upper, Lower, Time).
resting(Voice, Time) :- voice(Voice), time(Time), not free(Voice, Time), not written(Voice, Time, _, _), not live.
paused(Kind, Upper, Lower, Time) :- perfect(Kind, Upper, Lower, Time - 1), resting((Upper; Lower), Time).
paused(Kind, Upper, Lower, Time) :- paused(Kind, Upper, Lower, Time - 1), resting((Upper; Lower), Time).
:- wary(Upper, Lower, Time), paused(Kind, Upper, Lower, Time - 1), perfect(Kind, Upper, Lower, Time).

% --- Harmony ---

:- polite(Time), error("hidden-parallels", _, Time), not live.
:- polite(Time), error("inverted-cadence", _, Time).

% The voices keep their order. Only under a tune of the solver's own may the inner two cross briefly.
:- polite(Time), lowest(Bass), crossed(_, Bass, Time).
:- polite(Time), crossed(_, _, Time), not live.
:- polite(Time), crossed(Upper, Lower, Time), pulse_later(Before, Time), crossed(Upper, Lower, Before).
:- polite(Time), apart(_, Time, 7), not live.

% No note sounds with its own sharp or flat, and there are no augmented sixths.
:- polite(Time), present(Time, Tone), present(Time, Other), Other - Tone = (7; 10; 11).

% A chord on a pulse is no bare fifth, and has no doubled leading note, however briefly.
:- polite(Time), on_pulse(Time), not coloured(Time), line_ends(Time).
:- polite(Time), on_pulse(Time), perfect(octave, Upper, _, Time), tone(Upper, Time, Tone), Tone > 5.

% On a pulse there is a chord, apart from any suspensions and one accented passing note.
unadorned(Time, Degree) :- on_pulse(Time), degree(Voice, Time, Degree), not suspended(Voice, Time), not leaning(Voice, Time).
met(Time, (Degree + (2; 4; 6)) \ 7) :- unadorned(Time, Degree).
leaning(Voice, Time) :- on_pulse(Time), ornament(Voice, Time), move(Voice, Time, -1).
leaning(Voice, Time) :- on_pulse(Time), ornament(Voice, Time), not free(Voice, Time).
:- polite(Time), on_pulse(Time), met(Time, Root) : Root = 0..6.

% Only the seventh of a chord with a tritone is taken freely. Others are prepared, or pass down.
tritonal(Time) :- tritone(_, _, Time).
:- polite(Voice, Time), seventh(Voice, Time), moves(Voice, Time), not move(Voice, Time, -1), not tritonal(Time).
:- polite(Voice, Time), on_pulse(Time), second(Voice, Time), rises(Voice, Time), not tritonal(Time).

% Under a given line such a seventh also falls at once, and a six-four is cadential or passing.
:- polite(Time), on_pulse(Time), seventh(Voice, Time), not tritonal(Time), not goes(Voice, Time, -1), not live.
:- polite(Time), six_four(_, Bass, Time), not weight(Time, 3), not by_step(Bass, Time), not live.
:- polite(Time), six_four(_, Bass, Time), weight(Time, 3), not goes(Bass, Time, 0), not outlasts(Bass, Time, 2), not live.

% Nor is there an augmented triad on a pulse.
:- polite(Time), on_pulse(Time), present(Time, Tone), present(Time, Tone + 8), not live.

% A sharp is the third of its chord, or leads as though it were: no perfect fifth stands on it.
:- polite(Time), present(Time, Tone), Tone > 5, present(Time, Tone + 1), on_pulse(Time), not live.

% In a major key, no line ends on a chord with the flat seventh.
:- polite(Time), line_ends(Time), final_tone(0), present(Time, -2).

% After a silence comes a triad.
:- polite(Time), clash(_, _, Time), not sounding(Voice, Time - 1) : voice(Voice).

% A six-four is not reached by a leap in the bass onto a weak pulse.
:- polite(Time), six_four(_, Bass, Time), leaps(Bass, Time), not weight(Time, 3).

% Bach has one of these figures over the bass on 99 of 100 pulses: 356 stands for 3, 5 and 6.
usual_figure(3; 25; 35; 36; 37; 45; 46; 235; 245; 246; 247; 257; 346; 356; 357; 457).
figure_set(0, 0, 2..7).
figure_set(A, B, C) :- A = (0; 2..5), B = 2..6, C = 3..7, A < B, B < C.
rare_figure(A, B, C) :- figure_set(A, B, C), not usual_figure(100 * A + 10 * B + C).
member(A, B, C, Figure) :- rare_figure(A, B, C), Figure = (A; B; C), Figure > 0.

{ usual(Time) } :- fresh(Time), on_pulse(Time), voice(4), not asked(Time, _).
upper(Time, Degree) :- degree(Voice, Time, Degree), Voice < 4, on_pulse(Time), not asked(Time, _).
over_bass(Time, Figure) :- degree(4, Time, Degree), Figure = 2..7, upper(Time, (Degree + Figure - 1) \ 7).
:- usual(Time), rare_figure(A, B, C), over_bass(Time, Figure) : member(A, B, C, Figure);
    not over_bass(Time, Figure) : Figure = 2..7, not member(A, B, C, Figure).

% --- Melody ---

% No voice moves by an augmented interval, or rises by a diminished one.
:- polite(Voice, Time), flatter(Voice, Time), not line_ends(Time - 1).
:- polite(Voice, Time), augmented(Voice, Time).

% The only leap by which an upper voice leaves a sharp is a third down.
sharp(Voice, Time) :- tone(Voice, Time, Tone), Tone > 5, free(Voice, Time), not lowest(Voice).
:- polite(Voice, Time), sharp(Voice, Time - 1), leaps(Voice, Time), not move(Voice, Time, -2), not line_ends(Time - 1).

% --- Rhythm ---

% late(Voice, Time): the note that sounds here began after the last pulse.
late(Voice, Time) :- struck(Voice, Time), not on_pulse(Time), free(Voice, Time).
late(Voice, Time) :- late(Voice, Time - 1), held(Voice, Time), not on_pulse(Time).

% Such a note is tied over the next pulse only as a suspension.
:- polite(Voice, Time), on_pulse(Time), late(Voice, Time - 1), held(Voice, Time), not suspended(Voice, Time).

% A quaver on a pulse is not sung again.
:- polite(Voice, Time), not on_pulse(Time), move(Voice, Time, 0), struck(Voice, Time - 1), on_pulse(Time - 1), not inflects(Voice, Time, _), Voice > 1.

% A semiquaver between the half pulses is reached and left by step.
:- polite(Voice, Time), live, weight(Time, 0), struck(Voice, Time), not by_step(Voice, Time).
:- polite(Voice, Time), live, weight(Time, 0), struck(Voice, Time), not steps_on(Voice, Time).

% --- Makeshifts ---

% A voice that the others have shut in writes these about twice as often as Bach does, whatever the
% weights. So the warm window is asked to do without them in some of its blocks.
{ strict(Time / 6) } :- fresh(Time), live.
exacting(Voice, Time) :- free(Voice, Time), fresh(Time), strict(Time / 6), Voice > 1.

% Sixths, a third down that goes on down, and a third up from a weak pulse that is not filled in.
:- exacting(Voice, Time), move(Voice, Time, (-5; 5)), not line_ends(Time - 1).
:- exacting(Voice, Time), came(Voice, Time - 1, -2), move(Voice, Time, -1).
:- exacting(Voice, Time), weight(Time, 3), move(Voice, Time, 2), pulse_later(Before, Time), not late(Voice, Time - 1), struck(Voice, Before).

% Semiquavers in the bass, and syncopes in the tenor.
:- exacting(Voice, Time), lowest(Voice), weight(Time, 0), struck(Voice, Time).
:- exacting(3, Time), on_pulse(Time), late(3, Time - 1), held(3, Time).

% On a strong pulse, a crossing, a unison or a doubled fifth.
:- exacting(Voice, Time), weight(Time, 3), crossed(_, Voice, Time).
:- exacting(Voice, Time), weight(Time, 3), step(Voice - 1, Time, Step), step(Voice, Time, Step).
:- exacting(Bass, Time), weight(Time, 3), lowest(Bass), dominant(Upper, Bass, Time), dominant(Lower, Bass, Time), Upper < Lower.

% On any pulse, a triad with no fifth.
:- exacting(4, Time), on_pulse(Time), perfect(octave, Upper, 4, Time), perfect(octave, Lower, 4, Time), Upper < Lower.
