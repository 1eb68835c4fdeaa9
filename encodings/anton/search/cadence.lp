% Cadences. The rules do not demand one, so a request asks for it by assuming `asked(Strength)`.
% Strength 1 is any cadence, and 2 a full one.
{ asked(1; 2) }.

% Solos and duets need nothing more: the rules bring the melody to the final by step.

% Any cadence of three or four voices: the last voice moves to the final.
:- asked(1), voices(Bass), Bass >= 3, last(Time), not degree(Bass, Time, 0).
:- asked(1), voices(Bass), Bass >= 3, last(Time), degree(Bass, Time-1, 0).

% In a church mode the melody ends on the final too, and the rest fill its triad.
modal :- voice(3), not mode(major), not mode(minor).
:- asked(1), modal, last(Time), not degree(1, Time, 0).
:- asked(1), modal, last(Time), degree(_, Time, (5;8;9)).

% A full cadence in major or minor comes from the dominant or the subdominant chord.
:- asked(2), voice(3), not modal, last(Time), not chord(Time-1, 7), not chord(Time-1, 5).

% In a church mode, the last voice comes from the fifth, the fourth or a step away.
:- asked(2), modal, voices(Bass), last(Time), degree(Bass, Time-1, (3;4;8;9)).
