% The steering makes this true in order to be called, and so to take one of its decisions back.
{ take_back }.

% It decides a marker wherever it may want to come back to.
{ marker(1..64) }.
