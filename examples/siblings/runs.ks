echo runs > seen
if @seen == 'runs' then
    set $runs = 0
end
set $runs = @runs + 1
echo 'This is run number' @runs

set shown = 0
:next
if (@shown != @runs) & (@shown != 20) then
    printf '*'
    set shown = @shown + 1
    to next
end
echo
