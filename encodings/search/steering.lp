% A solve that assumes both this and its opposite stops as soon as it has taken in its other assumptions.
{ halt }.
