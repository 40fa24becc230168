set big = 30000 + 30000; set small = -30000 - 30000
echo @big @small +4 -4 -n --long-flag end to
set while = 'a'; set wrap = @while + 'b'; set length = 1
set length = @wrap + '$x {y} "z" \n'
echo @length
if '' | 0 then echo 'wrong'; end else echo 'both false'; end
if '0' & @big + 5536 == 0 then echo 'sum before comparison'; end
if true | false & false then echo '& before |'; end
if 1 != '1' & @wrap == 'a' + 'b' then echo 'types differ'; end
