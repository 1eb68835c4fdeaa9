% Repair changes as few notes as it can. was(Voice, Time, Note): the note that the piece has now.
candidate(Voice, Time, Note) :- was(Voice, Time, Note).
#minimize { 1@1000, Voice, Time : was(Voice, Time, Note), not note(Voice, Time, Note) }.
