:start
to strat
:start
head -c 100000
