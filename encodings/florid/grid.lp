% The time grid that the florid rulebooks share. A cell is a stretch in which no voice changes.
% Cells may differ in length, so any note values fit. The pulse is the minim, or the beat in 3/4.
%
% Given as facts:
%   voice(Voice)              voices count from 1 at the top
%   time(Time)                cells are consecutive integers
%   weight(Time, Weight)      3 on a strong pulse, 2 on a weak one, 1 halfway between, else 0
%   pulse_later(Time, Later)  both cells begin on a pulse, and Later on the next one
%   reaches(Voice, Step)      the voice goes no higher than this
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

% on_pulse(Time): the cell begins on a pulse, strong or weak.
on_pulse(Time) :- weight(Time, Weight), Weight >= 2.

% outlasts(Voice, Time, Weight): the note at Time is held into a later cell of at least that weight.
outlasts(Voice, Time - 1, Weight) :- held(Voice, Time), weight(Time, Here), Weight = 1..2, Here >= Weight.
outlasts(Voice, Time - 1, Weight) :- held(Voice, Time), outlasts(Voice, Time, Weight), weight(Time, Here), Here < Weight.

% quick(Voice, Time): a note of at most half a pulse begins here.
quick(Voice, Time) :- struck(Voice, Time), not outlasts(Voice, Time, 1).

% any_tone(Tone): the tones that a note can have.
any_tone(-3..9).

% altered(Voice, Time, Tone): the voice makes an augmented or diminished interval with that tone.
altered(Voice, Time, Other) :- tone(Voice, Time, Tone), any_tone(Other), |Tone - Other| >= 6.
