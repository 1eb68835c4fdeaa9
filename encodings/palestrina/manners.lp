% Taste: what is legal but poor. The search asks each voice to be mannerly in each bar, and gives
% that up wherever the rules or the given notes leave no other way.
%   bar(Time, Bar)  the cell is still to be composed, and lies in that bar

{ mannerly(Voice, Bar) } :- voice(Voice), bar(_, Bar).

% polite(Voice, Time): the constraints below apply to the voice in this cell.
polite(Voice, Time) :- bar(Time, Bar), mannerly(Voice, Bar).

% smooth(Voice, Bar): the voice leaps no more than a third, and sings no note three times over.
% The search asks this of the inner voices in most bars.
{ smooth(Voice, Bar) } :- voice(Voice), bar(_, Bar).
:- smooth(Voice, Bar), bar(Time, Bar), move(Voice, Time, Size), |Size| > 2.
:- smooth(Voice, Bar), bar(Time, Bar), came(Voice, Time - 1, 0), move(Voice, Time, 0).

% Advice is followed.
:- polite(Voice, Time), error(Rule, Voice, Time), voice(Voice), advice(Rule, _), not allowed(Rule).
:- polite(Lower, Time), error(Rule, (_, Lower), Time), advice(Rule, _), not allowed(Rule).

% --- Rhythm ---

% offbeat(Time): a cell still to be composed that begins between two pulses.
offbeat(Time) :- fresh(Time), not on_pulse(Time).

% A note that begins between pulses is quick, and only a quick or a dotted note ends there.
:- polite(Voice, Time), struck(Voice, Time - 1), weight(Time - 1, 1), held(Voice, Time), on_pulse(Time).
:- polite(Voice, Time), offbeat(Time), struck(Voice, Time), held(Voice, Time - 1), held(Voice, Time - 2), held(Voice, Time - 3).

% Lines begin and end on a pulse, with a note that is not quick.
:- polite(Voice, Time), offbeat(Time), struck(Voice, Time), not came_before(Voice, Time).
:- polite(Voice, Time), quick(Voice, Time - 1), not sounding(Voice, Time).
:- polite(Voice, Time), offbeat(Time), sounding(Voice, Time - 1), not sounding(Voice, Time).
came_before(Voice, Time) :- offbeat(Time), sounding(Voice, Time - 1), sounding(Voice, Time - 2).

% --- Melody ---

% A note between pulses is reached by step, or by a third down from another quick note.
:- polite(Voice, Time), offbeat(Time), move(Voice, Time, Size), |Size| != 1, Size != -2.
:- polite(Voice, Time), offbeat(Time), move(Voice, Time, -2), not quick(Voice, Time - 1).

% It is left by step, by a third or a fourth back, by the cambiata's third, or as an anticipation.
after_offbeat(Voice, Time) :- fresh(Time), on_pulse(Time), quick(Voice, Time - 1).
:- polite(Voice, Time), after_offbeat(Voice, Time), move(Voice, Time, Size), |Size| > 2, Size != 3.
:- polite(Voice, Time), after_offbeat(Voice, Time), move(Voice, Time, (0; 2; 3)), not came(Voice, Time - 1, -1).
:- polite(Voice, Time), after_offbeat(Voice, Time), move(Voice, Time, -2), not figure(cambiata, Voice, Time - 1).
:- polite(Voice, Time), after_offbeat(Voice, Time), move(Voice, Time, 0), not held(Voice, Time - 2).
:- polite(Voice, Time), after_offbeat(Voice, Time), move(Voice, Time, 0), weight(Time, 3).
:- polite(Voice, Time), quick(Voice, Time - 1), leaps(Voice, Time - 1), leaps(Voice, Time).
:- polite(Voice, Time), offbeat(Time), move(Voice, Time - 1, 0), struck(Voice, Time).

% A falling fifth is answered by a move up, and a wide leap never follows a smaller move the same way.
:- polite(Voice, Time), came(Voice, Time - 1, -4), falls(Voice, Time).
:- polite(Voice, Time), came(Voice, Time - 1, 2), move(Voice, Time, 3..7).
:- polite(Voice, Time), came(Voice, Time - 1, -2), move(Voice, Time, -7..-3).
:- polite(Voice, Time), heading(Voice, Time - 1, Way), move(Voice, Time, (5 * Way; 7 * Way)).

% Only the lowest voice falls an octave.
:- polite(Voice, Time), move(Voice, Time, -7), voice(Voice + 1).

% A line ends by step, or in the bass by the leap of a cadence.
:- polite(Voice, Time), came(Voice, Time - 1, (-7; -3; -2; 2; 4; 5; 7)), not sounding(Voice, Time), not home(Time - 1).
:- polite(Voice, Time), came(Voice, Time - 1, (-4; 3)), not sounding(Voice, Time), covered(Voice, Time - 1), not home(Time - 1).

% undoes(Voice, Time): the move into Time returns to the last note but one.
% wavers(Voice, Time, Count): so did the last Count moves. Three are noodling, and two if quick.
undoes(Voice, Time) :- came(Voice, Time - 1, Size), move(Voice, Time, -Size), Size != 0, |Size| < 5.
wavers(Voice, Time, 1) :- undoes(Voice, Time).
wavers(Voice, Time, 2) :- undoes(Voice, Time), wavers(Voice, Time - 1, 1).
wavers(Voice, Time, Count) :- wavers(Voice, Time - 1, Count), shift(Voice, Time, 0).
:- polite(Voice, Time), undoes(Voice, Time), wavers(Voice, Time - 1, 2).
:- polite(Voice, Time), undoes(Voice, Time), wavers(Voice, Time - 1, 1), quick(Voice, Time - 1).

% --- Accidentals ---

% A sharp is the leading note of a cadence, reached by step, or the third of the final chord.
cadence_follows(Time) :- pulse_later(Time, Later), cadence(Later).
:- polite(Voice, Time), sharp(Voice, Time), struck(Voice, Time), not cadence_follows(Time), not home(Time).
:- polite(Voice, Time), sharp(Voice, Time - 1), not held(Voice, Time), not move(Voice, Time, 1), not home(Time - 1).
:- polite(Voice, Time), sharp(Voice, Time), leaps(Voice, Time), not home(Time).

% A note is not heard just after its own sharp or flat.
heard(Time, Tone) :- tone(_, Time, Tone).
lately(Time, Tone) :- fresh(Time), heard(Time - (1..2), Tone).
lately(Time, Tone) :- fresh(Time), heard(Time - (3..4), Tone), Tone = (-2; 5).
:- polite(Voice, Time), tone(Voice, Time, Tone), lately(Time, (Tone - 7; Tone + 7)).

% --- Harmony ---

% triad(Time): a strong pulse has a root, a third and a fifth. The search asks for it now and then.
triad(Time) :- fresh(Time), weight(Time, 3), heard(Time, Root), heard(Time, Root + 1), heard(Time, (Root + 4; Root - 3)).

% rooted(Time): a pulse has a fifth over its bass, as chordal writing likes.
rooted(Time) :- fresh(Time), on_pulse(Time), perfect(fifth, _, Lower, Time), bass(Lower, Time).

% Two voices do not strike a dissonance together, and a struck dissonance is a plain ornament.
:- polite(Lower, Time), clash(Upper, Lower, Time), struck(Upper, Time), struck(Lower, Time).
plain(Voice, Time) :- figure((passing; cambiata), Voice, Time).
plain(Voice, Time) :- figure(neighbour, Voice, Time), falls(Voice, Time).
suspending(Time) :- suspension(_, Time).
:- polite(Voice, Time), struck(Voice, Time), clashing(Voice, Time), not plain(Voice, Time), not suspending(Time).
:- polite(Voice, Time), weight(Time, 2), quick(Voice, Time), clashing(Voice, Time), rises(Voice, Time).

% A suspension is prepared in peace, resolves on the next pulse, and is weak only before a cadence in triple time.
dissonant_tie(Voice, Time) :- suspension(Voice, Time), fresh(Time), not passed_by(Time).
passed_by(Time) :- weight(Time, 2), not cadence_in_two(Time).
cadence_in_two(Time) :- weight(Time, 2), pulse_later(Time, Next), weight(Next, 2), cadence_follows(Next).
:- polite(Voice, Time), passed_by(Time), struck(Voice, Time), clashing(Voice, Time), not plain(Voice, Time).
:- polite(Lower, Time), on_pulse(Time), clash(Upper, Lower, Time), held(Upper, Time), held(Lower, Time).
:- polite(Voice, Time), dissonant_tie(Voice, Time), clashing(Voice, Time - 1).
:- polite(Voice, Time), dissonant_tie(Voice, Time), not goes(Voice, Time, -1).
:- polite(Voice, Time), dissonant_tie(Voice, Time), pulse_later(Time, Later), not struck(Voice, Later).
:- polite(Voice, Time), dissonant_tie(Voice, Time), struck(Voice, Time + 1), not move(Voice, Time + 2, 0).

% No other voice doubles it.
:- polite(Upper, Time), dissonant_tie(Upper, Time), perfect(octave, Upper, _, Time).
:- polite(Lower, Time), dissonant_tie(Lower, Time), perfect(octave, _, Lower, Time).

% Its resolution is doubled only by the bass, under three voices or more.
resolves(Voice, Later) :- suspension(Voice, Time), pulse_later(Time, Later), not passed_by(Time).
:- polite(Lower, Time), resolves(Lower, Time), perfect(octave, _, Lower, Time).
:- polite(Upper, Time), resolves(Upper, Time), perfect(octave, Upper, Lower, Time), covered(Lower, Time).
:- polite(Upper, Time), resolves(Upper, Time), perfect(_, Upper, _, Time), not full(Time).
:- polite(Lower, Time), resolves(Lower, Time), perfect(_, _, Lower, Time), not full(Time).

% A tritone between upper voices is not struck on a strong pulse.
:- polite(Lower, Time), weight(Time, 3), tritone(Upper, Lower, Time), struck(Upper, Time), struck(Lower, Time).

% Only neighbours cross, and the lowest voice stays lowest.
:- polite(Upper, Time), crossed(Upper, Lower, Time), Lower > Upper + 1.
:- polite(Upper, Time), crossed(Upper, Lower, Time), not voice(Lower + 1).

% Voices strike a unison together only in a cadence, and do not slide into one from a second.
no_unison(Upper, Lower, Time) :- pair(Upper, Lower), struck(Upper, Time), struck(Lower, Time), not cadence(Time), not home(Time).
no_unison(Upper, Lower, Time) :- clash(Upper, Lower, Time - 1).
:- polite(Lower, Time), no_unison(Upper, Lower, Time), step(Upper, Time, Step), step(Lower, Time, Step).

% Three voices or more do not all move the same way.
:- polite(Lowest, Time), voice(Lowest), not voice(Lowest + 1), Lowest > 3, fresh(Time), Way = (-1; 1), way(Voice, Time, Way) : voice(Voice).

% Two voices end on the final alone.
:- polite(Voice, Time), home(Time), not voice(3), sounding(Voice, Time), final_tone(Final), not tone(Voice, Time, Final).
