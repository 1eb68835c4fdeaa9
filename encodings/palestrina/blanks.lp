% Filling the blanks of a user's piece.
%   begins(Voice, Time)    a blank begins here, so the note before it is not held on
%   one_note(Voice, Time)  the blank that begins here is exactly one note

:- begins(Voice, Time), held(Voice, Time).
:- one_note(Voice, Time), not struck(Voice, Time).

% The rules hold, unless the task is to show which of them cannot.
:- broken(_, _, _), not explaining.
#minimize { 1@3, Rule, Where, Time : broken(Rule, Where, Time), explaining }.

% was(Voice, Time, Step, Tone): the note that stood in this blank before a repair.
% As few as possible change. After that, advice is followed and the changes are small.
#minimize { 1@2, Voice, Time : was(Voice, Time, Step, Tone), not pitch(Voice, Time, Step, Tone) }.
#minimize { 3@1, Rule, Where, Time : error(Rule, Where, Time), advice(Rule, _), repairing }.
#minimize { |Now - Step|@1, Voice, Time : was(Voice, Time, Step, _), step(Voice, Time, Now) }.
#minimize { 2@1, Voice, Time, accidental : was(Voice, Time, _, Old), tone(Voice, Time, Tone), Tone != Old, |Tone - 2| > 3 }.
repairing :- was(_, _, _, _).

#project pitch/4.
#project struck/2.
