% One grounding for phrases of any length, with any context or none. Each request settles by
% assumptions which positions are present, and the notes of the context.
{ present(Time) } :- open(1, Time).
