set turns = 0
:top
if @turns != 4 then
    set turns = @turns + 1
    if @turns == 1 then
        echo ‘first’
    end
    elif @turns == 3 then echo ’third’; end
else
    echo 'even' @turns
    end
to top
end
echo 'over'
