% The time grid that rulebooks share. A cell is a stretch in which no voice changes.
% Cells may differ in length, so any note values fit. The pulse is the minim, or the beat in 3/4.
%
% Given as facts:
%   voice(Voice)              voices count from 1 at the top
%   time(Time)                cells are consecutive integers
%   weight(Time, Weight)      3 on a strong pulse, 2 on a weak one, 1 halfway between, else 0
%   on_pulse(Time)            the cell begins on a pulse, strong or weak
%   pulse_later(Time, Later)  both cells begin on a pulse, and Later on the next one
%   reaches(Voice, Step)      the voice goes no higher than this
%   final_tone(Tone)          the tone of the mode's final, or of the key note
%   any_tone(Tone)            the tones that a note can have
%   piece_ends(Time)          the cell is the last of the piece
%   unknown(Voice, Time)      nobody knows what the voice does there: a blank, or music cut off
% Given or chosen:
%   pitch(Voice, Time, Step, Tone)  what sounds in the cell. Step counts scale steps from the
%       final, which is 0. Tone counts fifths from C, with the mode moved to the white keys:
%       B flat is -2, F -1, C 0, G 1, D 2, A 3, E 4, B 5, F sharp 6, C sharp 7 and G sharp 8.
%   struck(Voice, Time)       a note begins with the cell

% step and tone are the two halves of pitch.
step(Voice, Time, Step) :- pitch(Voice, Time, Step, _).
tone(Voice, Time, Tone) :- pitch(Voice, Time, _, Tone).

% sounding(Voice, Time): the voice does not rest in the cell.
sounding(Voice, Time) :- step(Voice, Time, _).

% held(Voice, Time): the note of the cell before goes on.
held(Voice, Time) :- sounding(Voice, Time), not struck(Voice, Time).

% pair(Upper, Lower): two voices, in the order of the score.
pair(Upper, Lower) :- voice(Upper), voice(Lower), Upper < Lower.

% outlasts(Voice, Time, Weight): the note at Time is held into a later cell of at least that weight.
outlasts(Voice, Time - 1, 2) :- held(Voice, Time), on_pulse(Time).
outlasts(Voice, Time - 1, 2) :- held(Voice, Time), not on_pulse(Time), outlasts(Voice, Time, 2).
outlasts(Voice, Time - 1, 1) :- held(Voice, Time), not weight(Time, 0).
outlasts(Voice, Time - 1, 1) :- held(Voice, Time), weight(Time, 0), outlasts(Voice, Time, 1).

% quick(Voice, Time): a note of at most half a pulse begins here.
quick(Voice, Time) :- struck(Voice, Time), not outlasts(Voice, Time, 1).
