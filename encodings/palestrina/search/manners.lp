% What is legal, and yet next to unknown in the style. Taste would seldom choose it, but could be
% driven to it by earlier choices, so the solver looks out for it. The search asks each voice to be
% mannerly in each block of cells, and gives that up where the rules or given notes leave no other way.

{ mannerly(Voice, Time / 12) } :- free(Voice, Time), fresh(Time).

% polite(Voice, Time): the constraints below apply to the voice in this cell.
polite(Voice, Time) :- free(Voice, Time), fresh(Time), mannerly(Voice, Time / 12).

% Advice is followed.
:- polite(Voice, Time), error(Rule, Voice, Time), advisory(Rule), not allowed(Rule).
:- polite(Lower, Time), error(Rule, (_, Lower), Time), advisory(Rule), not allowed(Rule).
:- polite(Upper, Time), error(Rule, (Upper, Lower), Time), not free(Lower, Time), advisory(Rule), not allowed(Rule).

% --- Rhythm ---

% late(Voice, Time): the note that sounds here began after the last pulse.
late(Voice, Time) :- struck(Voice, Time), not on_pulse(Time).
late(Voice, Time) :- late(Voice, Time - 1), held(Voice, Time), not on_pulse(Time).

% A note that begins between pulses is followed by another, at the next pulse or sooner.
:- polite(Voice, Time), on_pulse(Time), late(Voice, Time - 1), not struck(Voice, Time).

% Only a note that began on the last pulse or the one before ends between pulses.
:- polite(Voice, Time), late(Voice, Time), pulse_later(Before, Time - 1), held(Voice, Time - 1), not struck(Voice, Before).
:- polite(Voice, Time), late(Voice, Time), pulse_later(Before, Time - 1), held(Voice, Time - 1), not unbroken(Voice, Time - 1).

% Lines begin and end on a pulse, and begin with a note that is not quick.
:- polite(Voice, Time), not on_pulse(Time), sounding(Voice, Time - 1), not sounding(Voice, Time).
:- polite(Voice, Time), not on_pulse(Time), struck(Voice, Time), not sounding(Voice, Time - 2).
:- polite(Voice, Time), not on_pulse(Time), struck(Voice, Time), not sounding(Voice, Time - 1).

% A line has more than one note.
alone(Voice, Time) :- struck(Voice, Time), time(Time - 1), not sounding(Voice, Time - 1).
alone(Voice, Time) :- alone(Voice, Time - 1), held(Voice, Time).
:- polite(Voice, Time), alone(Voice, Time - 1), not sounding(Voice, Time), not piece_ends(Time - 1).

% It does not end with a single pulse that is a strong one.
:- polite(Voice, Later), weight(Time, 3), struck(Voice, Time), pulse_later(Time, Later), not sounding(Voice, Later), not piece_ends(Later - 1).

% Quavers come in pairs, which are reached, joined and left by step.
second_quaver(Voice, Time) :- struck(Voice, Time), weight(Time, 0).
:- polite(Voice, Time), second_quaver(Voice, Time), not struck(Voice, Time - 1).
:- polite(Voice, Time), second_quaver(Voice, Time), not stepping(Voice, Time - 1..Time).
:- polite(Voice, Time), second_quaver(Voice, Time - 1), not stepping(Voice, Time).
stepping(Voice, Time) :- move(Voice, Time, (-1; 1)).

% They follow a note that is held over the pulse, and after a weak pulse they are reached from above.
:- polite(Voice, Time), second_quaver(Voice, Time), struck(Voice, Time - 2).
:- polite(Voice, Time), second_quaver(Voice, Time), weight(Time - 2, 2), rises(Voice, Time - 1).

% --- Melody ---

% A quick note between pulses is reached by step, by a third or a fourth down, or as a repeated note.
:- polite(Voice, Time), weight(Time, 1), move(Voice, Time, (-7; -4; 2..7)).

% It repeats only a note that is not quick.
:- polite(Voice, Time), weight(Time, 1), move(Voice, Time, 0), struck(Voice, Time - 1).

% It is not left by more than a third down or a fourth up.
:- polite(Voice, Time), on_pulse(Time), late(Voice, Time - 1), move(Voice, Time, (-7..-3; 4..7)).

% It goes to a strong pulse by step.
:- polite(Voice, Time), weight(Time, 3), late(Voice, Time - 1), not stepping(Voice, Time).

% It is an upper neighbour only before a weak pulse, and as a consonance.
upper_neighbour(Voice, Time) :- on_pulse(Time), late(Voice, Time - 1), came(Voice, Time - 1, 1), move(Voice, Time, -1).
:- polite(Voice, Time), upper_neighbour(Voice, Time), weight(Time, 3).
:- polite(Voice, Time), upper_neighbour(Voice, Time), clashing(Voice, Time - 1).

% After a fourth or a fifth down, a voice does not step on downwards.
:- polite(Voice, Time), came(Voice, Time - 1, -4..-3), move(Voice, Time, -1).

% Only the two lowest voices fall an octave.
:- polite(Voice, Time), move(Voice, Time, -7), voice(Voice + 2).

% B flat leans down, except in the Lydian mode.
:- polite(Voice, Time), tone(Voice, Time - 1, -2), move(Voice, Time, 1), not final_tone(-1), on_pulse(Time).

% A sharp is reached by a third down at most, is not left by a leap, and is no quick note on a strong pulse.
:- polite(Voice, Time), sharp(Voice, Time), move(Voice, Time, (-7..-3; 2..7)).
:- polite(Voice, Time), sharp(Voice, Time - 1), leaps(Voice, Time).
:- polite(Voice, Time), sharp(Voice, Time), weight(Time, 3), struck(Voice, Time + 1).

% A sharp falls only to come straight back.
dipped(Voice, Time) :- sharp(Voice, Time - 1), falls(Voice, Time).
:- polite(Voice, Time), dipped(Voice, Time), not goes(Voice, Time, 1).
:- polite(Voice, Time), dipped(Voice, Time), on_pulse(Time).

% --- Harmony ---

% A note is not heard just after its own sharp or flat in another voice.
heard(Time, Tone) :- tone(_, Time, Tone), Tone = (-2..1; 5..8).
:- polite(Voice, Time), tone(Voice, Time, Tone), heard(Time - 1, (Tone - 7; Tone + 7)).

% A suspended note is not sung again before it resolves.
:- polite(Voice, Time), suspension(Voice, Time - 1), weight(Time - 1, 3), move(Voice, Time, Size), Size != -1.

% No voice but the bass already has the note that it resolves to.
above_bass(Time, Tone) :- on_pulse(Time), tone(Voice, Time, Tone), not bass(Voice, Time).
:- polite(Voice, Time), weight(Time, 3), suspension(Voice, Time), tone(Voice, Time, Tone), above_bass(Time, (Tone - 2; Tone + 5)).

% A suspended bass note is not struck by another voice, which in unison would hide a fourth.
:- polite(Upper, Time), weight(Time, 3), suspension(Lower, Time), bass(Lower, Time), struck(Upper, Time), perfect(octave, Upper, Lower, Time).

% Two held notes do not clash on a strong pulse.
:- polite(Lower, Time), weight(Time, 3), clash(Upper, Lower, Time), held(Upper, Time), held(Lower, Time), not fourth(Upper, Lower, Time).

% Two voices with none singing between them lie within a twelfth.
deepest(Step) :- Step = #min { Each : may_sing(_, Each, _) }.
higher(Voice, Time, Step - 1) :- on_pulse(Time), fresh(Time), step(Voice, Time, Step), deepest(Low), Step > Low + 11.
higher(Voice, Time, Step - 1) :- higher(Voice, Time, Step), deepest(Low), Step > Low + 11.
next_to(Upper, Lower, Time) :- pair(Upper, Lower), on_pulse(Time), not sounding(Voice, Time) : Voice = Upper + 1..Lower - 1.
:- polite(Lower, Time), next_to(Upper, Lower, Time), step(Lower, Time, Step), higher(Upper, Time, Step + 11).

% Two voices end on the final alone.
:- polite(Voice, Time), home(Time), not voice(3), sounding(Voice, Time), final_tone(Final), not tone(Voice, Time, Final).
