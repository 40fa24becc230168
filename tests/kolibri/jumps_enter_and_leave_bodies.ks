set round = 0
to second
:top
if @round == 1 then
    echo 'first branch'
    :first
    echo 'in first' @late
end
elif @round == 2 then
    :second
    set late = 'set late'
    if false then
        :deep
        echo 'deep'
    end
    else echo 'inner else'; end
end
else
    echo 'else'
    :third
    echo 'in else'
end
set round = @round + 1
if @round == 1 then to top; end
elif @round == 2 then to deep; end
elif @round == 3 then to third; end
elif @round == 4 then to first; end
elif @round == 5 then to top; end
