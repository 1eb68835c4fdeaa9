% Composing: no rule may be broken, unless the user allows it or it is only advice.
:- error(Rule, _, _, _), not allowed(Rule), not advisory(Rule).

% An answer is read as one number for each note: voice, position and note, from the high bits down.
#show (Voice*2**19 + Time)*512 + Note+128 : note(Voice, Time, Note), Time >= 1.

% A chord is a negative number: its position, its root and its inversion.
#show -(Time*64 + Root*4 + Kind) : inversion(Time, Root, Kind), Time >= 1.
