% A long piece is solved a section at a time, and its rules about a whole phrase take in all the
% sections so far. sung_before(Note): an earlier section's melody has this note.
{ sung_before(Note) } :- candidate(1, 1, Note).
sings(1, Note) :- sung_before(Note).

% Only the first section may have a unison between neighbours.
met(Upper, 0) :- pair(Upper, Upper+1), present(0).
